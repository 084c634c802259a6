package admin

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// change runs work on the store, or in a dry run on a rehearsal of it.
func (d dryRun) change(e *env, work func(*operator.Operator) error) error {
	o, err := e.roleOperator()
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
	return `Bans stay. A role that can both give and take access is left contested, so that it only takes. It shows what each role that is left still does, and which objects lose their last owner. Data that names the user, such as a set of readers, is not changed.

Example:

    acadmin offboard ann --dry-run`
}

func (c *offboardCommand) Run(e *env) error {
	e.noteOddName(c.User)
	return c.change(e, func(o *operator.Operator) error {
		had, left, err := o.Offboard(e.ctx, c.User)
		if err != nil {
			return err
		}
		if len(had) == 0 {
			fmt.Fprintf(e.stderr, "warning: %q has no roles under the policy %s: check the name and the spec\n", c.User, e.policy.Name)
		}
		revoked := c.showRevoked(e, had, left)
		shielded := c.showLeft(e, left)
		ownerless, err := o.Ownerless(e.ctx, had)
		if err != nil {
			return err
		}
		for _, h := range ownerless {
			fmt.Fprintf(e.stdout, "%s %s with nobody in a creator role\n", c.did("leave", "left"), objectOf(h))
		}
		_, err = fmt.Fprintf(e.stdout, "%s %s from %q; data that names this user stays as it is\n",
			c.did("revoke", "revoked"), count(revoked, "role"), c.User)
		return errors.Join(shielded, err)
	})
}

func (c *offboardCommand) showRevoked(e *env, had, left []runtime.Holding) (revoked int) {
	kept := map[crdt.Object]runtime.Permissions{}
	for _, h := range left {
		kept[h.Object] = h.Permissions
	}
	for _, h := range had {
		still := kept[h.Object]
		for _, role := range slices.Concat(h.Held, h.Contested) {
			if still.Role(role) == runtime.False {
				revoked++
				fmt.Fprintf(e.stdout, "%s %s on %s\n", c.did("revoke", "revoked"), role, objectOf(h))
			}
		}
	}
	return revoked
}

// showLeft lists what is left, and then says once for each role what it does. It fails if one is a shield.
func (c *offboardCommand) showLeft(e *env, left []runtime.Holding) (shielded error) {
	type roleOf struct{ object, role string }
	remains, undeclared := map[roleOf]bool{}, false
	for _, h := range left {
		fmt.Fprintf(e.stdout, "%s %s on %s\n", c.did("leave", "left"), strings.Join(rolesOf(h), ", "), objectOf(h))
		for _, role := range slices.Concat(h.Held, h.Contested) {
			remains[roleOf{h.Type, role}] = true
		}
		undeclared = undeclared || len(h.Undeclared) > 0
	}
	uses := plan.RoleUses(e.policy)
	for _, object := range e.policy.Objects {
		for _, role := range object.Roles {
			if !remains[roleOf{object.Name, role.Name}] {
				continue
			}
			c.showRestrictions(e, role)
			if uses[role].Shields {
				shielded = errors.Join(shielded, fmt.Errorf("%s.%s still shields %q from a ban or a revoke, but it also restricts that user: "+
					"shut them out with `acadmin grant`, and then take it with `acadmin revoke`", object.Name, role.Name, c.User))
			}
		}
	}
	if undeclared {
		fmt.Fprintln(e.stdout, "an undeclared role does nothing, and after a rollback can only take access away; `acadmin prune` removes it")
	}
	return shielded
}

func (*offboardCommand) showRestrictions(e *env, role *lang.Role) {
	fmt.Fprintf(e.stdout, "%s.%s gives nothing, and still takes access away:\n", role.Object.Name, role.Name)
	for _, rule := range plan.Restrictions(e.policy, role) {
		fmt.Fprintf(e.stdout, "  line %d: %s\n", rule.Pos.Line, rule.Text)
	}
}
