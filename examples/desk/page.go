package main

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math"
	"net/url"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

const pageSize = 20

type page struct {
	Tickets []ticket `json:"tickets"`
	// Next is the ?after= of the next page, if there is one.
	Next  string `json:"next,omitempty"`
	Count *int   `json:"count,omitempty"`
}

// listTickets asks the rules for two short lists, the queues where the user works and the tickets that they follow,
// and leaves the rest to SQL. So an agent's many tickets are never judged one by one, and a customer's few are
// never searched for among all the others. The claims in desk.acp prove that the user may view all of these.
func (db database) listTickets(c call) (page, error) {
	s, err := db.parseSearch(c.URL.Query())
	if err != nil {
		return page{}, err
	}
	if err := include(&s, "queue", c.tx.ListQueue(c.org, policy.QueueActionWork)); err != nil {
		return page{}, err
	}
	if err := include(&s, "id", c.tx.ListTicket(c.org, policy.TicketActionFollow)); err != nil {
		return page{}, err
	}
	return s.run(c.Context(), c.db)
}

// search finds the tickets in which any of its columns holds a listed id. With no column, it finds nothing.
type search struct {
	dialect database
	columns []string
	// args are the status, and then the list for each column.
	args          []any
	after         int64
	oldest, count bool
}

func (db database) parseSearch(query url.Values) (s search, err error) {
	status, sort := cmp.Or(query.Get("status"), "open"), cmp.Or(query.Get("sort"), "newest")
	s = search{dialect: db, args: []any{status}, oldest: sort == "oldest", count: query.Has("count")}
	if !isStatus(status) {
		return s, errStatus
	}
	if sort == "newest" {
		s.after = math.MaxInt64
	} else if !s.oldest {
		return s, fmt.Errorf("%w: sort must be newest or oldest", errBadRequest)
	}
	if after := query.Get("after"); after != "" {
		if s.after, err = strconv.ParseInt(after, 10, 64); err != nil {
			return s, fmt.Errorf("%w: after must be a ticket's id", errBadRequest)
		}
	}
	return s, nil
}

// include adds the tickets whose column holds an id that the listing gives.
func include[Ref interface{ ID() ID }, ID ~string](s *search, column string, listing iter.Seq2[Ref, error]) error {
	var ids []string
	for ref, err := range listing {
		if err != nil {
			return err
		}
		ids = append(ids, string(ref.ID()))
	}
	if ids != nil {
		s.columns, s.args = append(s.columns, column), append(s.args, s.dialect.list(ids))
	}
	return nil
}

func (s search) run(ctx context.Context, db sqlstore.Handle) (p page, err error) {
	if p.Tickets = []ticket{}; s.count {
		p.Count = new(0)
	}
	if s.columns == nil {
		return p, nil
	}
	if s.count {
		query := `SELECT count(*) FROM (` + s.query("id", "status = $1", "") + `) AS found`
		if err := db.QueryRowContext(ctx, query, s.args...).Scan(p.Count); err != nil {
			return p, err
		}
	}
	err = p.fill(ctx, db, s.pageQuery(), append(s.args, s.after))
	return p, err
}

func (p *page) fill(ctx context.Context, db sqlstore.Handle, query string, args []any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var t ticket
		if err := rows.Scan(&t.ID, &t.Queue, &t.Status, &t.Title); err != nil {
			return err
		}
		p.Tickets = append(p.Tickets, t)
	}
	if len(p.Tickets) > pageSize {
		p.Tickets, p.Next = p.Tickets[:pageSize], p.Tickets[pageSize-1].ID
	}
	return rows.Err()
}

// pageQuery asks for one row more than a page, to learn whether another follows.
func (s search) pageQuery() string {
	beyond, order := "<", "DESC"
	if s.oldest {
		beyond, order = ">", "ASC"
	}
	condition := fmt.Sprintf("status = $1 AND id %s $%d", beyond, len(s.args)+1)
	return s.query("id, queue, status, title", condition, fmt.Sprintf(" ORDER BY id %s LIMIT %d", order, pageSize+1))
}

// query gives each column a SELECT of its own, since with OR the database may sort all that matches before it takes the first few.
func (s search) query(shown, condition, orderAndLimit string) string {
	var selects []string
	for i, column := range s.columns {
		selects = append(selects, s.dialect.among(shown, column, i+2, condition, orderAndLimit))
	}
	if len(selects) == 1 {
		return selects[0]
	}
	return `SELECT * FROM (` + strings.Join(selects, `) AS part UNION SELECT * FROM (`) + `) AS part` + orderAndLimit
}
