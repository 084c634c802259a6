package main

import (
	"fmt"

	"github.com/acgregate/acgen/examples/desk/policy"
)

type ticket struct {
	ID     string `json:"id"`
	Queue  string `json:"queue"`
	Status string `json:"status"`
	Title  string `json:"title"`
	// May tells a front end which buttons to show.
	May map[string]bool `json:"may,omitempty"`
}

var errStatus = fmt.Errorf("%w: the status must be open or closed", errBadRequest)

func isStatus(s string) bool { return s == "open" || s == "closed" }

func (c call) ticket() policy.TicketRef {
	return c.tx.Ticket(c.org, policy.TicketID(c.PathValue("ticket")))
}

func createTicket(c call) (id policy.TicketID, err error) {
	if err := c.tx.Queue(c.org, c.Queue).RequireFile(); err != nil {
		return "", err
	}
	id, err = insert[policy.TicketID](c, `INSERT INTO tickets (queue, status, title) VALUES ($1, 'open', $2)`, c.Queue, c.Title)
	if err != nil {
		return "", err
	}
	ref, err := c.tx.CreateTicketWithID(c.org, id)
	if err != nil {
		return "", err
	}
	return id, ref.Queue().Assign(string(c.Queue))
}

func showTicket(c call) (t ticket, err error) {
	ref := c.ticket()
	if err := ref.RequireView(); err != nil {
		return t, err
	}
	err = c.db.QueryRowContext(c.Context(),
		`SELECT id, queue, status, title FROM tickets WHERE id = $1`, ref.ID()).Scan(&t.ID, &t.Queue, &t.Status, &t.Title)
	if err != nil {
		return t, err
	}
	mayResolve, err := ref.MayResolve()
	if err != nil {
		return t, err
	}
	// Asking takes the same call as acting.
	mayMove, err := c.tx.May(func() error { return ref.Queue().Assign(t.Queue) })
	t.May = map[string]bool{"resolve": mayResolve, "move": mayMove}
	return t, err
}

func setStatus(c call) (done, error) {
	if !isStatus(c.Status) {
		return done{}, errStatus
	}
	ref := c.ticket()
	if err := ref.RequireResolve(); err != nil {
		return done{}, err
	}
	_, err := c.db.ExecContext(c.Context(), `UPDATE tickets SET status = $1 WHERE id = $2`, c.Status, ref.ID())
	return done{}, err
}

// moveTicket changes the queue for the rules and in the row. Both happen, or neither.
func moveTicket(c call) (done, error) {
	if err := c.tx.Queue(c.org, c.Queue).RequireFile(); err != nil {
		return done{}, err
	}
	ref := c.ticket()
	if err := ref.Queue().Assign(string(c.Queue)); err != nil {
		return done{}, err
	}
	_, err := c.db.ExecContext(c.Context(), `UPDATE tickets SET queue = $1 WHERE id = $2`, c.Queue, ref.ID())
	return done{}, err
}
