package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
	"time"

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

const unguardedQuery = `SELECT id, queue, status, title FROM tickets WHERE status = $1 AND id < $2 ORDER BY id DESC LIMIT 21`

// BenchmarkPage times the first page of open tickets, with and without their count. The unguarded page has
// no condition on who asks, and goes straight to the database. A first page is one on a new client, which
// cannot tell what the rules will read. The quiet agent's ten queues have no ticket.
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
	db, err := open(b.Context(), source)
	storetest.Must(b, err)
	defer db.Close()
	client := policy.NewClient(db.store)
	seed(b, db, client)
	for _, variant := range []struct{ name, query string }{{"rows", "/"}, {"counted", "/?count"}} {
		r := httptest.NewRequestWithContext(b.Context(), http.MethodGet, variant.query, nil)
		unguarded := func(int) (p page, err error) {
			if r.URL.Query().Has("count") {
				err = db.QueryRowContext(b.Context(), `SELECT count(*) FROM tickets WHERE status = $1`, "open").Scan(new(int))
			}
			err = cmp.Or(err, p.fill(b.Context(), db, unguardedQuery, []any{"open", math.MaxInt64}))
			return p, err
		}
		guarded := func(kind string, users int, client func() *policy.Client) func(int) (page, error) {
			return func(i int) (p page, err error) {
				err = as(r, client().View, kind+strconv.Itoa(i%users), func(c call) (err error) { p, err = db.listTickets(c); return err })
				return p, err
			}
		}
		same, fresh := func() *policy.Client { return client }, func() *policy.Client { return policy.NewClient(db.store) }
		sides := []side{
			{"unguarded", pageSize, unguarded},
			{"agent", pageSize, guarded("agent", agents, same)},
			{"customer", 3, guarded("customer", customers(), same)},
			{"quiet-agent", 0, guarded("quiet", 1, same)},
			{"agent-first", pageSize, guarded("agent", agents, fresh)},
			{"customer-first", 3, guarded("customer", customers(), fresh)},
		}
		b.Run(variant.name, func(b *testing.B) {
			// Each user has had two pages from the one client before the clock starts.
			for i := range 2 * max(agents, customers()) {
				for _, s := range sides[1:4] {
					s.must(b, i)
				}
			}
			takeTurns(b, sides)
		})
	}
}

// side is one kind of page, which its users ask for one after another.
type side struct {
	name    string
	tickets int
	get     func(user int) (page, error)
}

func (s side) must(b *testing.B, user int) {
	if p, err := s.get(user); err != nil || len(p.Tickets) != s.tickets {
		b.Fatalf("%s got %d tickets (%v), want %d", s.name, len(p.Tickets), err, s.tickets)
	}
}

// takeTurns reports the microseconds of the first side's page, and each other side's over that.
// The turns are short, so that a machine whose speed drifts slows all the sides alike.
func takeTurns(b *testing.B, sides []side) {
	const turn = 200 * time.Millisecond
	pages, spent := make([]float64, len(sides)), make([]float64, len(sides))
	for b.Loop() {
		for i, s := range sides {
			start := time.Now()
			for ; time.Since(start) < turn; pages[i]++ {
				s.must(b, int(pages[i]))
			}
			spent[i] += float64(time.Since(start).Microseconds())
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(spent[0]/pages[0], "µs-"+sides[0].name)
	for i := 1; i < len(sides); i++ {
		b.ReportMetric(spent[i]/pages[i]/(spent[0]/pages[0]), "x-"+sides[i].name)
	}
}

// customers is how many have three tickets, one in each third of the table.
func customers() int { return *size / batch / 3 }

// seed fills the desk through its own handlers, in batches. Three tickets in four are closed.
func seed(b *testing.B, db database, client *policy.Client) {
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
			if err == nil && db.postgres {
				_, err = db.Exec(`VACUUM tickets`) // as the server would soon
			}
			storetest.Must(b, err)
		}
	}
}

func seedOrg(c call) (err error) {
	if c.org, err = createOrg(c); err != nil {
		return err
	}
	for i := range agents + 1 {
		member := fmt.Sprint("agent", i)
		if i == agents {
			member = "quiet0"
		}
		if c.Team, err = createTeam(c); err != nil {
			return err
		}
		if err := c.tx.Team(c.org, c.Team).Grant(policy.TeamRoleMember, member); err != nil {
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
