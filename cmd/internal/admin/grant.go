package admin

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type roleChange struct {
	Object string `arg:"" help:"An object, as in a test."`
	Role   string `arg:"" help:"One of its roles."`
	User   string `arg:"" help:"The user."`
}

func (c roleChange) check(e *env) (lang.Place, error) {
	place, err := e.object("object", c.Object)
	if err != nil {
		return place, err
	}
	e.noteOddName(c.User)
	var roles []string
	for _, role := range place.Object.Roles {
		roles = append(roles, role.Name)
	}
	switch {
	case c.User == "":
		err = errors.New("the user is empty")
	case len(roles) == 0:
		err = fmt.Errorf("%s has no roles", place.Object.Name)
	case !slices.Contains(roles, c.Role):
		err = fmt.Errorf("%s has no role %q; it has %s", place.Object.Name, c.Role, strings.Join(roles, ", "))
	}
	return place, err
}

type grantCommand struct {
	creation   `embed:""`
	roleChange `embed:""`
}

func (*grantCommand) Help() string {
	return `This is how the first admin is made. It also settles a contested role in the user's favour.

Example:

    acadmin grant 'Folder("plans")' owner ann`
}

func (c *grantCommand) Run(e *env) error {
	place, err := c.check(e)
	if err != nil {
		return err
	}
	o, err := e.operator(c.Create)
	if err != nil {
		return c.hint(err)
	}
	if err := o.Grant(e.ctx, place, c.Role, c.User); err != nil {
		return err
	}
	_, err = fmt.Fprintf(e.stdout, "granted %s on %s to %q\n", c.Role, spell.Object(place), c.User)
	return err
}

type revokeCommand struct {
	roleChange `embed:""`
}

func (*revokeCommand) Help() string {
	return `This also settles a contested role against the user, and lifts a ban.

Example:

    acadmin revoke 'Folder("plans")' owner ann`
}

func (c *revokeCommand) Run(e *env) error {
	place, err := c.check(e)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	had, err := o.Revoke(e.ctx, place, c.Role, c.User)
	switch {
	case err != nil:
	case had:
		_, err = fmt.Fprintf(e.stdout, "revoked %s on %s from %q\n", c.Role, spell.Object(place), c.User)
	default: // Saying "revoked" would hide a misspelt name.
		_, err = fmt.Fprintf(e.stdout, "%q did not have %s on %s\n", c.User, c.Role, spell.Object(place))
	}
	return err
}
