package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

const (
	requestTimeout = 10 * time.Second
	maxBody        = 1 << 10
)

// errBadRequest marks an error that is the caller's to mend.
var errBadRequest = errors.New("bad request")

// authenticate is a PLACEHOLDER that believes the caller. The policy is only as good as this answer,
// so a real service takes the user from a session or token that it has verified.
func authenticate(r *http.Request) (user string, ok bool) {
	user = r.Header.Get("X-User")
	return user, user != ""
}

// form holds what the body of any request may say.
type form struct {
	Name, Title, Status string
	Team                policy.TeamID
	Parent, Queue       policy.QueueID
}

// call is one attempt at a request. The rules see what goes through tx, and nothing that goes through db.
type call struct {
	*http.Request
	form
	org policy.OrgID
	tx  *policy.Tx
	db  sqlstore.Handle
}

// endpoint runs work in one transaction as the caller, and answers only once that has committed.
func endpoint[Reply any](client *policy.Client, work func(call) (Reply, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		user, ok := authenticate(r)
		if !ok {
			http.Error(w, "say who you are in the X-User header", http.StatusUnauthorized)
			return
		}
		// The body is read first, since a transaction may run more than once.
		body, err := readForm(http.MaxBytesReader(w, r.Body, maxBody))
		if err != nil {
			fail(w, err)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
		defer cancel()
		transact := client.Transact
		if r.Method == http.MethodGet {
			transact = client.View
		}
		var reply Reply
		err = transact(ctx, user, func(tx *policy.Tx) error {
			db, err := sqlstore.SQL(tx.Untyped())
			if err == nil {
				reply, err = work(call{r.WithContext(ctx), body, policy.OrgID(r.PathValue("org")), tx, db})
			}
			return err
		})
		if err != nil {
			fail(w, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(reply) // The caller has gone if this fails.
	}
}

func readForm(body io.Reader) (f form, err error) {
	decoder := json.NewDecoder(body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&f); err != nil && !errors.Is(err, io.EOF) {
		return f, fmt.Errorf("%w: %w", errBadRequest, err)
	}
	if strings.Contains(f.Name+f.Title, "\x00") { // PostgreSQL cannot store it.
		return f, fmt.Errorf("%w: a text holds a NUL", errBadRequest)
	}
	return f, nil
}

// fail tests for the narrower errors first, since a malformed request and a missing object are denials too.
func fail(w http.ResponseWriter, err error) {
	denial, denied := errors.AsType[*runtime.Denial](err)
	switch {
	case errors.Is(err, errBadRequest), errors.Is(err, runtime.ErrMalformed):
		http.Error(w, err.Error(), http.StatusBadRequest)
	case errors.Is(err, runtime.ErrNotFound):
		http.Error(w, "not found", http.StatusNotFound)
	case denied:
		// The rule stays in the audit log: callers have no need to read the policy.
		http.Error(w, "you may not "+denial.Effect.String(), http.StatusForbidden)
	case errors.Is(err, runtime.ErrCommitUnknown):
		slog.Error("commit unanswered", "error", err)
		http.Error(w, "the change may or may not have been made", http.StatusBadGateway)
	default:
		slog.Error("transaction failed", "error", err)
		http.Error(w, "nothing was changed: try again later", http.StatusServiceUnavailable)
	}
}
