package main

import (
	"cmp"
	"context"
	"database/sql"
	"flag"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

var (
	size = flag.Int("tickets", 10_000, "how many tickets BenchmarkPage has: a multiple of 1,000, from 3,000 up")
	kept = flag.String("kept", "", "an SQLite file or a postgres:// URL where BenchmarkPage keeps its tickets, and goes on if seeding was cut short")
)

// Each agent's team has one queue with nine beneath it, and tickets go to all the queues in turn.
const (
	agents, queues = 10, 100
	batch          = 1000
)

// BenchmarkPage times the first page of open tickets, with and without their count. The unguarded page is the same
// SELECT with no condition on who asks, sent straight to the database. The two known pages are an agent's
// and a customer's SELECT alone, as if the rules' answer were free. The users take turns.
func BenchmarkPage(b *testing.B) {
	if *size < 3*batch || *size%batch != 0 {
		b.Fatal("-tickets must be a multiple of 1,000, from 3,000 up")
	}
	if *kept != "" {
		benchmarkPage(b, *kept)
		return
	}
	for _, kind := range sqltest.Kinds() {
		b.Run(string(kind), func(b *testing.B) { benchmarkPage(b, kind.Source(b)) })
	}
}

func benchmarkPage(b *testing.B, source string) {
	db, store, err := open(b.Context(), source)
	storetest.Must(b, err)
	defer db.Close()
	client := policy.NewClient(store)
	seed(b, db, client)
	for _, variant := range []struct{ name, query string }{{"rows", "/"}, {"counted", "/?count"}} {
		r := httptest.NewRequestWithContext(b.Context(), http.MethodGet, variant.query, nil)
		unguarded := func(condition string) func(int) (page, error) {
			return func(int) (page, error) {
				s, _ := parseSearch(r.URL.Query())
				s.conditions = []string{condition}
				return s.run(b.Context(), db)
			}
		}
		guarded := func(kind string, users int) func(int) (page, error) {
			return func(i int) (p page, err error) {
				err = as(r, client.View, kind+strconv.Itoa(i%users), func(c call) (err error) { p, err = listTickets(c); return err })
				return p, err
			}
		}
		own, err := guarded("customer", 1)(0)
		if err != nil || len(own.Tickets) != 3 {
			b.Fatalf("a customer has %v (%v), want three tickets", own.Tickets, err)
		}
		ownIDs := fmt.Sprintf("id IN (%s, %s, %s)", own.Tickets[0].ID, own.Tickets[1].ID, own.Tickets[2].ID)
		b.Run(variant.name+"/unguarded", timePages(pageSize, unguarded("true")))
		b.Run(variant.name+"/known-queues", timePages(pageSize, unguarded("queue IN (1, 2, 3, 4, 5, 6, 7, 8, 9, 10)")))
		b.Run(variant.name+"/known-ids", timePages(3, unguarded(ownIDs)))
		b.Run(variant.name+"/agent", timePages(pageSize, guarded("agent", agents)))
		b.Run(variant.name+"/customer", timePages(3, guarded("customer", customers())))
	}
}

func timePages(want int, get func(turn int) (page, error)) func(*testing.B) {
	return func(b *testing.B) {
		b.ReportAllocs()
		for i := 0; b.Loop(); i++ {
			if p, err := get(i); err != nil || len(p.Tickets) != want {
				b.Fatalf("got %d tickets (%v), want %d", len(p.Tickets), err, want)
			}
		}
	}
}

// customers is how many have three tickets, one in each third of the table.
func customers() int { return *size / batch / 3 }

// seed fills the desk through its own handlers, in batches. Three tickets in four are closed.
func seed(b *testing.B, db *sql.DB, client *policy.Client) {
	r := httptest.NewRequestWithContext(b.Context(), http.MethodPost, "/", nil)
	var orgs, tickets int
	storetest.Must(b, db.QueryRow(`SELECT (SELECT count(*) FROM orgs), count(*) FROM tickets`).Scan(&orgs, &tickets))
	if orgs == 0 {
		storetest.Must(b, as(r, client.Transact, "admin", seedOrg))
	}
	if tickets > *size {
		b.Fatalf("the database has %d tickets, and -tickets is %d", tickets, *size)
	}
	for tickets < *size {
		user, n := fmt.Sprint("firm", tickets/batch), batch-tickets%batch
		if turn := tickets / batch; tickets%batch == 0 && turn < 3*customers() {
			user, n = fmt.Sprint("customer", turn%customers()), 1
		}
		storetest.Must(b, as(r, client.Transact, user, func(c call) error { return seedTickets(c, tickets, n) }))
		if tickets += n; tickets == *size {
			_, err := db.Exec(`ANALYZE`)
			storetest.Must(b, err)
		}
	}
}

func seedOrg(c call) (err error) {
	if c.org, err = createOrg(c); err != nil {
		return err
	}
	for i := range agents {
		if c.Team, err = createTeam(c); err != nil {
			return err
		}
		if err := c.tx.Team(c.org, c.Team).Grant(policy.TeamRoleMember, fmt.Sprint("agent", i)); err != nil {
			return err
		}
		below := c
		below.Team = ""
		below.Parent, err = createQueue(c)
		for n := 1; n < queues/agents && err == nil; n++ {
			_, err = createQueue(below)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func seedTickets(c call, from, n int) error {
	var first policy.TicketID
	for i := from; i < from+n; i++ {
		c.Queue, c.Title = policy.QueueID(strconv.Itoa(1+i%queues)), fmt.Sprint("The printer on floor ", i, " is out of paper")
		id, err := createTicket(c)
		if err != nil {
			return err
		}
		first = cmp.Or(first, id)
	}
	// The first stays open, as it may be a customer's.
	_, err := c.db.ExecContext(c.Context(), `UPDATE tickets SET status = 'closed' WHERE id > $1 AND (id - 1 + (id - 1) / $2) % 4 <> 0`, first, queues)
	return err
}

// as does for the first organisation what endpoint does, without HTTP.
func as(r *http.Request, transact func(context.Context, string, func(*policy.Tx) error) error, user string, work func(call) error) error {
	return transact(r.Context(), user, func(tx *policy.Tx) error {
		db, err := sqlstore.SQL(tx.Untyped())
		if err != nil {
			return err
		}
		return work(call{Request: r, org: "1", tx: tx, db: db})
	})
}
