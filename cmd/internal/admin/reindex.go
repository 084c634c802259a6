package admin

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type reindexCommand struct {
	dryRun   `embed:""`
	creation `embed:""`
	Objects  string `placeholder:"FILE" help:"On Antidote: the objects to index, one on each line, as in a test."`
	Users    string `placeholder:"FILE" help:"On Antidote: the users who may have roles on them, one on each line."`
	Complete bool   `help:"On Antidote: state that every object and user has now been indexed, so that listings rely on the indexes."`
}

func (*reindexCommand) Help() string {
	return `Run it once all servers have this version of the spec. It can be repeated, and changes no data and no role. In an SQL store it finds everything itself. Antidote cannot list its keys, so there you name the objects and users, and it reports those that matched nothing.

Example:

    acadmin reindex --objects objects.txt --users users.txt --complete`
}

// indexLists is what the files of objects and users hold. Each user has the names that the line can stand for.
type indexLists struct {
	places []lang.Place
	users  [][]string
}

func (c *reindexCommand) Run(e *env) error {
	lists, err := c.lists(e)
	if err != nil {
		return err
	}
	store, err := e.connect(e.Store, c.Create && !c.DryRun)
	if err == nil && !c.Create {
		err = e.checkPolicy(store)
	}
	if err != nil && (!c.DryRun || !c.Create || !errors.Is(err, connect.ErrMissing)) {
		return c.hint(err)
	}
	o, complete := operator.New(e.policy, store), c.Complete || connect.AntidoteNodes(e.Store) == nil
	inventory := o.Listed(lists.places, slices.Concat(lists.users...))
	allObjects, allUsers := len(lists.places), len(lists.users)
	if store != nil && store.SQL != nil {
		if inventory, err = o.Survey(e.ctx, store.SQL); err != nil {
			return err
		}
		allObjects, allUsers = inventory.Size()
	}
	if !c.DryRun {
		err = o.Index(e.ctx, inventory, func(done, all int) { e.progress(fmt.Sprintf("indexing: %d%%", 100*done/all)) })
		if err == nil {
			err = c.reportUnmatched(e, o, lists)
		}
		if err == nil && complete {
			err = o.TrustIndexes(e.ctx)
		}
		if err != nil {
			return err
		}
	}
	outcome := c.did("mark", "marked") + " the indexes as complete"
	if !complete {
		outcome = "add --complete once nothing is left to index"
	}
	_, err = fmt.Fprintf(e.stdout, "%s %s and the roles of %s; %s\n",
		c.did("index", "indexed"), count(allObjects, "object"), count(allUsers, "user"), outcome)
	return err
}

// lists reads the files that the flags name.
func (c *reindexCommand) lists(e *env) (lists indexLists, err error) {
	switch onAntidote := connect.AntidoteNodes(e.Store) != nil; {
	case e.Store == "":
		return lists, errNoStoreNamed
	case !onAntidote && c.Objects+c.Users != "":
		return lists, errors.New("--objects and --users are for Antidote: in an SQL store, reindex finds everything itself")
	case onAntidote && c.Objects == "" && (c.Users != "" || !c.Complete):
		return lists, errors.New("name the objects to index with --objects, since Antidote cannot list them")
	}
	if err := e.loadSpec(); err != nil {
		return lists, err
	}
	err = eachLine(c.Objects, func(where, line string) error {
		place, err := e.object(where, line)
		lists.places = append(lists.places, place)
		return err
	})
	if err != nil {
		return lists, err
	}
	return lists, eachLine(c.Users, func(where, line string) error {
		names, err := readings(line)
		if lists.users = append(lists.users, names); err != nil {
			return fmt.Errorf("%s: %w", where, err)
		}
		return nil
	})
}

// reportUnmatched names the lines that stand for nothing in the store. If a whole file does, it was probably
// misread or is the wrong one, and so the indexes must not be called complete.
func (c *reindexCommand) reportUnmatched(e *env, o *operator.Operator, lists indexLists) error {
	unused, holders, err := o.Match(e.ctx, lists.places, slices.Concat(lists.users...))
	if err != nil {
		return err
	}
	var objects, users []string
	for _, place := range unused {
		objects = append(objects, spell.Object(place))
	}
	for _, names := range lists.users {
		if !slices.ContainsFunc(names, func(name string) bool { return holders[name] }) {
			users = append(users, strconv.Quote(names[0]))
		}
	}
	if c.Objects != "" && c.Users == "" {
		fmt.Fprintln(e.stderr, "note: without --users, no role was indexed")
	}
	return errors.Join(
		c.reportFile(e, c.Objects, len(lists.places), objects, "no data or role was found on"),
		c.reportFile(e, c.Users, len(lists.users), users, "no role on these objects was found for"),
	)
}

func (c *reindexCommand) reportFile(e *env, file string, lines int, unmatched []string, lack string) error {
	if len(unmatched) > 0 {
		fmt.Fprintf(e.stderr, "warning: %s: %s %d of %d: %s\n", file, lack, len(unmatched), lines, strings.Join(unmatched, ", "))
	}
	switch {
	case file == "":
	case lines == 0 && c.Complete:
		return fmt.Errorf("%s is empty, so the indexes were not marked as complete", file)
	case lines == 0:
		fmt.Fprintf(e.stderr, "warning: %s is empty\n", file)
	case lines == len(unmatched) && c.Complete:
		return fmt.Errorf("nothing in %s matched, so the indexes were not marked as complete; if that is right, run `acadmin reindex --complete` alone", file)
	}
	return nil
}
