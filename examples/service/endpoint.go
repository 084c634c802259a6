package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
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

// call is a request with its user. Its body has been read, since a transaction may run more than once.
type call struct {
	*http.Request
	user string
	body []byte
}

// endpoint runs work in one transaction as the caller, and answers only once that has committed.
func endpoint(client *stats.Client, work func(*stats.Tx, call) (reply []byte, err error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		user, ok := authenticate(r)
		if !ok {
			http.Error(w, "say who you are in the X-User header", http.StatusUnauthorized)
			return
		}
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
		defer cancel()
		var reply []byte
		transact := client.Transact
		if r.Method == http.MethodGet {
			transact = client.View
		}
		err = transact(ctx, user, func(tx *stats.Tx) (err error) {
			reply, err = work(tx, call{r, user, body})
			return err
		})
		switch {
		case err != nil:
			fail(w, err)
		case reply == nil:
			w.WriteHeader(http.StatusNoContent)
		default:
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(append(reply, '\n')) // The caller has gone if this fails.
		}
	}
}

func fail(w http.ResponseWriter, err error) {
	denial, denied := errors.AsType[*runtime.Denial](err)
	switch {
	case errors.Is(err, errBadRequest), errors.Is(err, runtime.ErrMalformed):
		http.Error(w, err.Error(), http.StatusBadRequest)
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

// offers are actions by name.
type offers map[string]func() error

// page returns data as JSON, and for each offer whether the user may take it up.
func page[T any](tx *stats.Tx, data T, actions offers) (reply []byte, err error) {
	may := map[string]bool{}
	for name, try := range actions {
		if may[name], err = tx.May(try); err != nil {
			return nil, err
		}
	}
	return json.Marshal(struct {
		May  map[string]bool
		Data T
	}{may, data})
}
