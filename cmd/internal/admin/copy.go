package admin

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/transfer"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

type copyCommand struct {
	dryRun   `embed:""`
	creation `embed:""`
	To       string `required:"" env:"ACADMIN_TO" placeholder:"STORE" help:"The store to copy into, written like --store."`
}

func (*copyCommand) Help() string {
	return `Copies all data, roles and indexes, and then verifies the copy. It needs no spec. Stop the application first. If the copy is interrupted, run it again to resume.

Example:

    acadmin copy --store app.db --to 10.0.0.1:8087 --create`
}

func (c *copyCommand) Run(e *env) error {
	if connect.AntidoteNodes(e.Store) != nil {
		return errors.New("only an SQL store can be copied, since Antidote cannot list its keys")
	}
	if c.To == "" {
		return errors.New("name the store to copy into with --to or ACADMIN_TO")
	}
	from, err := e.connect(e.Store, false)
	if err != nil {
		return err
	}
	job := transfer.Job{From: from.SQL, Progress: func(stage string, so transfer.Counts) {
		e.progress(stage + ": " + count(so.Copied+so.Same, "object"))
	}}
	switch to, err := e.connect(c.To, c.Create && !c.DryRun); {
	case err == nil:
		job.To = to.Store
	case c.DryRun && c.Create && errors.Is(err, connect.ErrMissing):
		job.To = antidotetest.New() // It stands in for the empty store that would be made.
	default:
		return c.hint(err)
	}
	counts, err := job.Copy(e.ctx, c.DryRun)
	if err != nil {
		// A partial copy may hold a grant and lack the ban that goes with it.
		return fmt.Errorf("%w\nThe copy is not complete: start no application on it.", err) //nolint:revive,staticcheck // It is only printed.
	}
	fmt.Fprint(e.stdout, c.did("copy", "copied"), " ", count(counts.Copied, "object"))
	if counts.Same > 0 {
		fmt.Fprintf(e.stdout, ", and found %d there already", counts.Same)
	}
	if !c.DryRun {
		fmt.Fprint(e.stdout, "; the copy is verified")
	}
	_, err = fmt.Fprintln(e.stdout)
	return err
}
