package admin

import (
	"errors"
	"fmt"

	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
)

type pruneCommand struct {
	dryRun `embed:""`
	Object *string `xor:"whose" placeholder:"OBJECT" help:"Remove them from everyone on this object."`
	User   *string `xor:"whose" placeholder:"USER" help:"Remove them from this user on every object."`
	All    bool    `xor:"whose" help:"Remove them from the whole store, which must be an SQL store."`
}

func (*pruneCommand) Help() string {
	return `An undeclared role counts for nothing, but would count again if a spec brought its name back. With an outdated spec, current roles and bans look undeclared, so try --dry-run first.

Example:

    acadmin prune --object 'Folder("plans")' --dry-run`
}

func (c *pruneCommand) Run(e *env) (err error) {
	var place lang.Place
	switch {
	case c.Object != nil:
		if place, err = e.object("--object", *c.Object); err != nil {
			return err
		}
	case c.User != nil:
		e.noteOddName(*c.User)
	case !c.All:
		return errors.New("say whose roles to prune, with --object, --user or --all")
	}
	return c.change(e, func(o *operator.Operator) error {
		found, err := c.find(e, o, place)
		if err == nil {
			err = o.Prune(e.ctx, found)
		}
		if err != nil {
			return err
		}
		removed := 0
		for _, h := range found {
			for _, stored := range h.Undeclared {
				removed++
				fmt.Fprintf(e.stdout, "%s %q on %s from %q\n", c.did("remove", "removed"), stored, objectOf(h), h.User)
			}
		}
		_, err = fmt.Fprintln(e.stdout, c.did("remove", "removed"), count(removed, "undeclared role"))
		return err
	})
}

func (c *pruneCommand) find(e *env, o *operator.Operator, place lang.Place) (found []runtime.Holding, err error) {
	switch {
	case c.Object != nil:
		return o.Holders(e.ctx, place)
	case c.User != nil:
		return o.RolesOf(e.ctx, *c.User)
	case e.store().SQL == nil:
		return nil, errors.New("--all needs an SQL store, since Antidote cannot list its keys: use --object or --user")
	}
	users, err := o.UsersToPrune(e.ctx, e.store().SQL)
	for i := 0; i < len(users) && err == nil; i++ {
		var holdings []runtime.Holding
		holdings, err = o.RolesOf(e.ctx, users[i])
		found = append(found, holdings...)
	}
	return found, err
}
