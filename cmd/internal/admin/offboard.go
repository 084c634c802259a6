package admin

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// change runs work on the store, or in a dry run on a rehearsal of it.
func (d dryRun) change(e *env, work func(*operator.Operator) error) error {
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	e.warnOfOldGrants()
	if d.DryRun {
		return o.Rehearse(e.ctx, work)
	}
	return work(o)
}

type offboardCommand struct {
	dryRun `embed:""`
	User   string `arg:"" help:"The user."`
}

func (*offboardCommand) Help() string {
	return `Bans stay. A role that can both give and take access is left contested, so that it only takes. Data that names the user, such as a set of readers, is not changed.

Example:

    acadmin offboard ann --dry-run`
}

func (c *offboardCommand) Run(e *env) error {
	return c.change(e, func(o *operator.Operator) error {
		had, left, err := o.Offboard(e.ctx, c.User)
		if err != nil {
			return err
		}
		kept := map[crdt.Object]runtime.Permissions{}
		for _, h := range left {
			kept[h.Object] = h.Permissions
		}
		revoked := 0
		for _, h := range had {
			still := kept[h.Object]
			for _, role := range slices.Concat(h.Held, h.Contested) {
				if still.Role(role) == runtime.False {
					revoked++
					fmt.Fprintf(e.stdout, "%s %s on %s\n", c.did("revoke", "revoked"), role, objectOf(h))
				}
			}
		}
		for _, h := range left {
			fmt.Fprintf(e.stdout, "%s %s on %s\n", c.did("leave", "left"), strings.Join(rolesOf(h), ", "), objectOf(h))
		}
		_, err = fmt.Fprintf(e.stdout, "%s %s from %q; data that names this user stays as it is\n",
			c.did("revoke", "revoked"), count(revoked, "role"), c.User)
		return err
	})
}

type pruneCommand struct {
	dryRun `embed:""`
	Object *string `xor:"whose" placeholder:"OBJECT" help:"Remove them from everyone on this object."`
	User   *string `xor:"whose" placeholder:"USER" help:"Remove them from this user on every object."`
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
	case c.User == nil:
		return errors.New("say whose roles to prune, with --object or --user")
	}
	return c.change(e, func(o *operator.Operator) (err error) {
		var found []runtime.Holding
		if c.Object != nil {
			found, err = o.Holders(e.ctx, place)
		} else {
			found, err = o.RolesOf(e.ctx, *c.User)
		}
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
