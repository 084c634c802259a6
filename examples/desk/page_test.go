package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"

	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// Twice as many requests as the pool has connections file tickets, and then some race to move and close the same few.
func TestPagesAgreeWithTheRulesAfterConcurrentRequests(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		url, _ := start(t, source)
		play(t, url, setUp...)
		const clients, each, racers = 40, 2, 40
		var wg sync.WaitGroup
		for i := range clients {
			wg.Go(func() {
				// The agents file tickets too, in their own queues and in others.
				user, queue := []string{"cat", "cat", "bea", "tom"}[i%4], fmt.Sprintf(`{"queue":"%d"}`, 1+i%3)
				play(t, url, slices.Repeat([]exchange{{user, "POST", "/1/tickets", queue, 200, ""}}, each)...)
			})
		}
		wg.Wait()
		all := walk(t, url, "ann", "status=open&sort=oldest")
		if len(all) != clients*each {
			t.Fatalf("%d requests made %d tickets", clients*each, len(all))
		}
		for i := range racers {
			wg.Go(func() {
				path := "/1/tickets/" + string(all[i%4*pageSize])
				play(t, url,
					exchange{"ann", "PUT", path + "/queue", fmt.Sprintf(`{"queue":"%d"}`, 1+i%3), 200, ""},
					exchange{"ann", "PUT", path + "/status", `{"status":"closed"}`, 200, ""})
			})
		}
		wg.Wait()

		client := policy.NewClient(kind.OpenAt(t, source))
		for _, user := range []string{"ann", "bea", "tom", "cat", "eve"} {
			var want []policy.TicketID
			storetest.Must(t, client.View(t.Context(), user, func(tx *policy.Tx) error {
				refs, err := tx.FilterTicket("1", all, policy.TicketActionView)
				for _, ref := range refs {
					want = append(want, ref.ID())
				}
				return err
			}))
			closed := walk(t, url, user, "status=closed")
			oldest, newest := walk(t, url, user, "sort=oldest"), walk(t, url, user, "sort=newest")
			slices.Reverse(newest)
			open := slices.DeleteFunc(slices.Clone(want), func(id policy.TicketID) bool { return slices.Contains(closed, id) })
			if !slices.Equal(oldest, open) || !slices.Equal(newest, open) || len(open)+len(closed) != len(want) {
				t.Errorf("%s may view %v, but got the closed %v, and the open %v or %v", user, want, closed, oldest, newest)
			}
		}
	})
}

func TestARepeatedPageAsksTheRulesWithOneRead(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		url, _ := start(t, source)
		play(t, url, append(slices.Clip(setUp), exchange{"cat", "POST", "/1/tickets", `{"queue":"2"}`, 200, ""})...)
		db, err := open(t.Context(), source)
		storetest.Must(t, err)
		defer db.Close()
		store := storetest.Count(db.store)
		client, r := policy.NewClient(store), httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
		for _, user := range []string{"bea", "cat"} {
			var p page
			for range 3 {
				*store.Cost = storetest.Cost{}
				storetest.Must(t, as(r, client.View, user, func(c call) (err error) { p, err = db.listTickets(c); return err }))
			}
			if len(p.Tickets) != 1 || store.Cost.Reads != 1 {
				t.Errorf("%s gets %v with %+v", user, p.Tickets, *store.Cost)
			}
		}
	})
}

func TestAPageTakesMoreIDsThanAStatementHasParameters(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		db, err := open(t.Context(), kind.Source(t))
		storetest.Must(t, err)
		defer db.Close()
		_, err = db.Exec(`INSERT INTO tickets (queue, status, title) VALUES (70000, 'open', 'in'), (70001, 'open', 'out')`)
		storetest.Must(t, err)
		s, _ := db.parseSearch(nil)
		storetest.Must(t, include(&s, "queue", func(yield func(numbered, error) bool) {
			for id := numbered(1); id <= 70_000 && yield(id, nil); {
				id++
			}
		}))
		if p, err := s.run(t.Context(), db); err != nil || len(p.Tickets) != 1 || p.Tickets[0].Title != "in" {
			t.Errorf("got %v, %v", p.Tickets, err)
		}
	})
}

type numbered int

func (n numbered) ID() string { return strconv.Itoa(int(n)) }

// walk goes through all the pages of a list, each of which must count them all.
func walk(t *testing.T, url, user, query string) (ids []policy.TicketID) {
	t.Helper()
	var counts []int
	for after := ""; len(counts) == 0 || after != ""; {
		status, body := send(t, url, exchange{user: user, method: "GET", path: fmt.Sprintf("/1/tickets?count&%s&after=%s", query, after)})
		var p page
		if err := json.Unmarshal([]byte(body), &p); err != nil || len(p.Tickets) > pageSize || p.Next != "" && p.Next == after {
			t.Fatalf("the page of %s after %q is %d %s", user, after, status, body)
		}
		for _, row := range p.Tickets {
			ids = append(ids, policy.TicketID(row.ID))
		}
		after, counts = p.Next, append(counts, *p.Count)
	}
	if slices.Min(counts) != len(ids) || slices.Max(counts) != len(ids) {
		t.Errorf("%s got %d tickets, and the counts %v", user, len(ids), counts)
	}
	return ids
}
