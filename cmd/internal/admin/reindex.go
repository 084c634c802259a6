package admin

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/operator"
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
	return `Run it once all servers have this version of the spec. It can be repeated, and changes no data and no role. In an SQL store it finds everything itself. Antidote cannot list its keys, so there you name the objects and users.

Example:

    acadmin reindex --objects objects.txt --users users.txt --complete`
}

func (c *reindexCommand) Run(e *env) error {
	places, users, err := c.lists(e)
	if err != nil {
		return err
	}
	store, err := e.connect(e.Store, c.Create && !c.DryRun)
	if err != nil && (!c.DryRun || !c.Create || !errors.Is(err, connect.ErrMissing)) {
		return c.hint(err)
	}
	o, complete := operator.New(e.policy, store), c.Complete || connect.AntidoteNodes(e.Store) == nil
	inventory := o.Listed(places, users)
	if store != nil && store.SQL != nil {
		if inventory, err = o.Survey(e.ctx, store.SQL); err != nil {
			return err
		}
	}
	allObjects, allUsers := inventory.Size()
	if !c.DryRun {
		err = o.Index(e.ctx, inventory, func(objects, users int) {
			e.progress(fmt.Sprintf("indexing: %d of %d objects, %d of %d users", objects, allObjects, users, allUsers))
		})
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
func (c *reindexCommand) lists(e *env) (places []lang.Place, users []string, err error) {
	switch onAntidote := connect.AntidoteNodes(e.Store) != nil; {
	case e.Store == "":
		return nil, nil, errNoStoreNamed
	case !onAntidote && c.Objects+c.Users != "":
		return nil, nil, errors.New("--objects and --users are for Antidote: in an SQL store, reindex finds everything itself")
	case onAntidote && c.Objects == "" && (c.Users != "" || !c.Complete):
		return nil, nil, errors.New("name the objects to index with --objects, since Antidote cannot list them")
	}
	if err := e.loadSpec(); err != nil {
		return nil, nil, err
	}
	err = eachLine(c.Objects, func(number int, line string) error {
		place, err := e.object(fmt.Sprintf("%s, line %d", c.Objects, number), line)
		places = append(places, place)
		return err
	})
	if err == nil {
		err = eachLine(c.Users, func(_ int, line string) error { users = append(users, line); return nil })
	}
	return places, users, err
}

// eachLine visits the lines of a file that are not empty. A file that is not named has none.
func eachLine(file string, visit func(number int, line string) error) error {
	if file == "" {
		return nil
	}
	content, err := os.ReadFile(file)
	for i, line := range strings.Split(strings.TrimPrefix(string(content), "\ufeff"), "\n") {
		if line = strings.TrimSuffix(line, "\r"); err == nil && line != "" {
			err = visit(i+1, line)
		}
	}
	return err
}
