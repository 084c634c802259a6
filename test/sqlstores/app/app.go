// Package app is a small application server. It uses only what the last release had, so it builds with either runtime.
package app

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Admin may do anything, once a SetUp has run.
const Admin = "root"

// Task is work that asks no rule.
type Task string

// The tasks.
const (
	SetUp    Task = "set up"   // makes the admin and builds the indexes
	Offboard Task = "offboard" // the request's user
	RolesOf  Task = "roles of" // the request's user
	Dump     Task = "dump"     // shows every stored object
)

// Request is a task, or else one transaction.
type Request struct {
	ID    int
	Task  Task
	User  string
	Steps []Step
	// Pause holds each attempt open before its commit, so that others overlap with it.
	Pause time.Duration
	// After is a clock to observe first.
	After runtime.Clock
}

// Response tells how a request went.
type Response struct {
	ID int
	// Shown has what each step showed.
	Shown    []string
	Attempts int
	Clock    runtime.Clock
	// Err is the text of any error, and the flags tell its kind.
	Err                   string
	Refused, NewerVersion bool
}

// App serves requests, any number at once.
type App struct {
	Store  *sqlstore.Store
	Client *files.Client
	// Also, if it is set, runs in each transaction after the steps.
	Also func(*files.Tx) error
}

// New returns an application on the store.
func New(store *sqlstore.Store) *App { return &App{Store: store, Client: files.NewClient(store)} }

// Do serves one request.
func (a *App) Do(ctx context.Context, request Request) (response Response) {
	a.Client.Observe(request.After)
	var err error
	switch request.Task {
	case SetUp:
		err = errors.Join(a.Client.TrustedGrant(ctx, files.SiteRoleAdmin.On(), Admin), a.Client.TrustedBuildIndexes(ctx))
	case Offboard:
		err = a.Client.TrustedRevokeAll(ctx, request.User)
	case RolesOf:
		response.Shown, err = a.rolesOf(ctx, request.User)
	case Dump:
		response.Shown, err = a.dump(ctx)
	default:
		err = a.Client.Transact(ctx, request.User, func(tx *files.Tx) error {
			response.Attempts++
			response.Shown = nil
			for _, step := range request.Steps {
				shown, err := step.run(tx)
				if err != nil {
					return err
				}
				response.Shown = append(response.Shown, shown)
			}
			time.Sleep(request.Pause)
			if a.Also != nil {
				return a.Also(tx)
			}
			return nil
		})
	}
	response.ID, response.Clock = request.ID, a.Client.Clock()
	response.fail(err)
	return response
}

func (r *Response) fail(err error) {
	if err != nil {
		r.Err, r.Refused, r.NewerVersion = err.Error(), errors.Is(err, runtime.ErrDenied), errors.Is(err, sqlstore.ErrNewerVersion)
	}
}

func (a *App) rolesOf(ctx context.Context, user string) (lines []string, err error) {
	holdings, err := a.Client.TrustedRolesOf(ctx, user)
	for _, h := range holdings {
		lines = append(lines, fmt.Sprint(h.Type, h.IDs, h.Held, h.Contested))
	}
	return lines, err
}

// dump leaves out objects that hold nothing, which nobody can tell from those that were never written.
func (a *App) dump(ctx context.Context) (lines []string, err error) {
	for item, err := range a.Store.All(ctx) {
		if err != nil {
			return nil, err
		}
		if v := item.Value; len(v.Strings) > 0 || len(v.Entries) > 0 {
			lines = append(lines, fmt.Sprintf("%q %q %v", item.Object.Bucket, item.Object.Key, v))
		}
	}
	slices.Sort(lines)
	return lines, nil
}
