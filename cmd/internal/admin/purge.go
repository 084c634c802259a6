package admin

import (
	"errors"
	"fmt"
	"strings"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type destroyCommand struct {
	Object string `arg:"" help:"A created object, as in a test."`
}

func (*destroyCommand) Help() string {
	return `This cannot be undone. No request reaches the object any more, nor those within it. What they hold stays in the store until you run purge.

Example:

    acadmin destroy 'Memo("wz3p6c2nbkq4f7xh5dvy2rgjtm")'`
}

func (c *destroyCommand) Run(e *env) error {
	place, err := e.object("object", c.Object)
	if err != nil {
		return err
	}
	if !place.Object.Created {
		return fmt.Errorf("%s is not a created object, so it cannot be destroyed", place.Object.Name)
	}
	o, err := e.operator(false)
	if err == nil {
		err = o.Destroy(e.ctx, place)
	}
	if err == nil {
		_, err = fmt.Fprintf(e.stdout, "destroyed %s; `acadmin purge` erases what it leaves behind\n", spell.Object(place))
	}
	return err
}

// named is the flag of the commands that go through a whole store.
type named struct {
	Objects string `placeholder:"FILE" help:"On Antidote: more objects, which it cannot find by itself. Write one on each line, as in a test."`
}

func (n named) places(e *env) (places []lang.Place, err error) {
	err = eachLine(n.Objects, func(where, line string) error {
		place, err := e.object(where, line)
		places = append(places, place)
		return err
	})
	if err == nil && n.Objects != "" && len(places) == 0 {
		err = errors.New(n.Objects + " names no object")
	}
	return places, err
}

// warnOfMissed says what a command, which does verb to objects, could not reach.
func (e *env) warnOfMissed(verb string, missed bulk.Missed) {
	if missed.ByIndexes {
		fmt.Fprintf(e.stderr, "note: Antidote cannot list its keys, so %s misses roles that were never indexed, types that the spec has dropped, "+
			"and objects that an earlier release destroyed, unless --objects names them\n", verb)
	}
	if len(missed.Unlisted) > 0 {
		fmt.Fprintf(e.stderr, "warning: %s found no object of %s, but for those that --objects names\n", verb, strings.Join(missed.Unlisted, " or "))
	}
	if missed.Unknown > 0 {
		fmt.Fprintf(e.stderr, "warning: passed over %s whose type the spec does not declare; run %s with a spec that does\n", count(missed.Unknown, "object"), verb)
	}
}

type purgeCommand struct {
	dryRun `embed:""`
	named  `embed:""`
}

func (*purgeCommand) Help() string {
	return `Erases the data, roles and index entries of destroyed objects and of the objects within them. It is safe while the application runs, and if it is interrupted you run it again. A live object that a register places under a destroyed one is reported and left.

Example:

    acadmin purge --dry-run`
}

func (c *purgeCommand) Run(e *env) error {
	places, err := c.places(e)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	purged, err := o.Purge(e.ctx, bulk.PurgeOptions{Also: o.Names(places), DryRun: c.DryRun, Progress: func(seen int, so bulk.Purged) {
		e.progress(fmt.Sprintf("purging: looked at %s, erased %d, cleared %s", count(seen, "object"), so.Objects, count(so.Rows, "row")))
	}})
	if err != nil {
		return fmt.Errorf("%w\nThe purge is not complete: run it again.", err) //nolint:revive,staticcheck // It is only printed.
	}
	e.warnOfMissed("purge", purged.Missed)
	fmt.Fprint(e.stdout, c.did("erase", "erased"), " what was left of ", count(purged.Objects, "object"))
	if purged.ByIndexes {
		fmt.Fprint(e.stdout, "; Antidote keeps the names of keys, and every old value in its log")
	} else if !c.DryRun {
		fmt.Fprint(e.stdout, " and cleared ", count(purged.Rows, "row"), "; the database's files keep old bytes until they are rewritten")
	}
	fmt.Fprintln(e.stdout)
	for _, orphan := range purged.Orphans {
		fmt.Fprintf(e.stdout, "left the orphan %s, which a register places under %s\n", spell.Object(o.Place(orphan.Object)), spell.Object(o.Place(orphan.Under)))
	}
	return nil
}
