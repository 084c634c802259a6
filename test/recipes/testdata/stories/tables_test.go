package stories

import (
	"math"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/test/recipes/testdata/tickets"
)

func TestTicketList(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		client := tickets.NewClient(kind.OpenAt(t, source))
		must(t, errorOf(kind.Connect(t, source).Exec(`CREATE TABLE tickets (id BIGINT PRIMARY KEY, assignee TEXT, status TEXT);
			INSERT INTO tickets VALUES (1, 'bea', 'open'), (2, 'bea', 'closed'), (3, 'tom', 'open'), (4, 'bea', 'open'),
				(5, 'bea', 'open'), (6, 'bea', 'open'), (7, 'bea', 'open'), (8, 'bea', 'open'), (9, 'bea', 'open')`)))
		for i, visible := range []bool{true, true, true, true, true, false, false, false, true} {
			acting(t, client.Transact).can("cat", func(tx *tickets.Tx) error {
				ticket, err := tx.CreateTicketWithID(tickets.TicketID(strconv.Itoa(i + 1)))
				if err != nil || !visible {
					return err
				}
				return ticket.Grant(tickets.TicketRoleAgent, "bea")
			})
		}
		page := func(user string, before int64) (ids []tickets.TicketID) {
			acting(t, client.View).can(user, func(tx *tickets.Tx) error {
				shown, err := tickets.Assigned(t.Context(), tx, "bea", before, 2)
				for _, ticket := range shown {
					ids = append(ids, ticket.ID())
				}
				return err
			})
			return ids
		}
		same(t, page("bea", math.MaxInt64), []tickets.TicketID{"9", "5"})
		same(t, page("bea", 5), []tickets.TicketID{"4", "1"})
		same(t, page("bea", 1), nil)
		same(t, page("eve", math.MaxInt64), nil)
	})
}
