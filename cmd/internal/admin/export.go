package admin

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

type exportCommand struct {
	named `embed:""`
	Type  []string `placeholder:"TYPE" help:"Export only the objects of these types."`
}

func (*exportCommand) Help() string {
	return `Writes one JSON object for each object, with its data and roles, from one snapshot. What was left out is reported on standard error.

Example:

    acadmin export > backup.jsonl`
}

func (c *exportCommand) Run(e *env) error {
	places, err := c.places(e)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	exported, err := o.Export(e.ctx, e.stdout, bulk.ExportOptions{
		Search:   bulk.Search{Types: c.Type, Also: o.Names(places)},
		Progress: func(objects int) { e.progress("exporting: " + count(objects, "object")) },
	})
	if err != nil {
		return err
	}
	e.warnOfMissed("export", exported.Missed)
	for _, what := range slices.Sorted(maps.Keys(exported.Undeclared)) {
		fmt.Fprintf(e.stderr, "warning: left out %s, which the spec does not declare (%s)\n", what, count(exported.Undeclared[what], "time"))
	}
	if exported.NotLive > 0 {
		fmt.Fprintf(e.stderr, "warning: left out %s that no request can reach; if a type has become `created`, run `acadmin reindex` first\n", count(exported.NotLive, "object"))
	}
	for _, what := range slices.Sorted(maps.Keys(exported.Unfit)) {
		fmt.Fprintf(e.stderr, "warning: %s (%s), which import refuses until you mend it\n", what, count(exported.Unfit[what], "time"))
	}
	_, err = fmt.Fprintf(e.stderr, "exported %s and %s\n", count(exported.Objects, "object"), count(exported.Destroyed, "used id"))
	return err
}

type importCommand struct {
	dryRun   `embed:""`
	creation `embed:""`
	Existing string `enum:"refuse,keep,replace" default:"refuse" help:"What to do if the store has an object with other data or roles: refuse the file, keep the stored object, or replace it."`
	File     string `arg:"" help:"JSON Lines, as export writes them."`
}

func (*importCommand) Help() string {
	return `Checks the whole file first, and writes nothing if it has a fault. An object that is there already is passed over, so if the import is interrupted, run it again.

Example:

    acadmin import backup.jsonl --create`
}

var existing = map[string]bulk.Existing{"refuse": bulk.Refuse, "keep": bulk.Keep, "replace": bulk.Replace}

func (c *importCommand) Run(e *env) error {
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	o, err := e.operator(c.Create && !c.DryRun)
	if c.DryRun && c.Create && errors.Is(err, connect.ErrMissing) {
		o = operator.New(e.policy, antidotetest.New()) // It stands in for the empty store that would be made.
	} else if err != nil {
		return c.hint(err)
	}
	stage := "checking"
	counts, err := o.Import(e.ctx, file, bulk.ImportOptions{Existing: existing[c.Existing], DryRun: c.DryRun, Progress: func(writing bool, objects int) {
		if writing {
			stage = "importing"
		}
		e.progress(stage + ": " + count(objects, "object"))
	}})
	if err != nil {
		return c.explain(err, stage == "importing")
	}
	fmt.Fprint(e.stdout, c.did("add", "added"), " ", count(counts.Added, "object"))
	for _, other := range []struct {
		n    int
		what string
	}{
		{counts.Same, "found %d there already"},
		{counts.Replaced, c.did("replace", "replaced") + " %d"},
		{counts.Kept, c.did("keep", "kept") + " %d that the store has otherwise"},
		{counts.Destroyed, c.did("pass", "passed") + " over %d that the store has destroyed"},
	} {
		if other.n > 0 {
			fmt.Fprintf(e.stdout, ", "+other.what, other.n)
		}
	}
	_, err = fmt.Fprintln(e.stdout)
	return err
}

func (c *importCommand) explain(err error, writing bool) error {
	faults, refused := errors.AsType[*bulk.Faults](err)
	outcome := "Nothing was imported."
	if writing {
		// A part of a file may hold a grant and lack the ban that goes with it.
		outcome = "The import is not complete, and may lack a ban: run it again."
	} else if refused && c.Existing == "refuse" && faults.Existing > 0 {
		outcome += " To go on although the store differs, add --existing keep or --existing replace."
	}
	return fmt.Errorf("%s, %s\n%s", c.File, strings.ReplaceAll(err.Error(), "\nline ", "\n"+c.File+", line "), outcome)
}
