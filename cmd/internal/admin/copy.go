package admin

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/analysis/lint"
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
	if err := c.remindOfRaces(e); err != nil {
		return err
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

// remindOfRaces is for a move to Antidote, where the races that a spec has accepted on an SQL store can happen.
func (c *copyCommand) remindOfRaces(e *env) error {
	if connect.AntidoteNodes(c.To) == nil {
		return nil
	}
	const remedy = "Such races can happen on Antidote: remove that comment, and run `acgen check` before you start the application."
	if e.Spec == "" {
		fmt.Fprintln(e.stderr, "note: no spec is given, so see whether yours has `// accept races:`.", remedy)
		return nil
	}
	if err := e.loadSpec(); err != nil {
		return err
	}
	if reason, ok := lint.AcceptsRaces(e.policy); ok {
		fmt.Fprintf(e.stderr, "warning: %s accepts races between replicas, because %q. %s\n", e.Spec, reason, remedy)
	}
	return nil
}
