package admin

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
)

type holdersCommand struct {
	format `embed:""`
	Object string `arg:"" help:"An object, as in a test."`
}

func (*holdersCommand) Help() string {
	return `Shows the roles on the object itself, not those on its layers. Contested and undeclared roles are marked.

Example:

    acadmin holders 'Folder("plans")'`
}

func (c *holdersCommand) Run(e *env) error {
	place, err := e.object("object", c.Object)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	found, err := o.Holders(e.ctx, place)
	if err != nil {
		return err
	}
	return e.showHoldings(c.format, found, "nobody has a role on "+spell.Object(place))
}

type rolesCommand struct {
	format `embed:""`
	User   string `arg:"" help:"The user."`
}

func (*rolesCommand) Help() string {
	return `Shows the user's roles on every object. Contested and undeclared roles are marked.

Example:

    acadmin roles ann --format json`
}

func (c *rolesCommand) Run(e *env) error {
	e.noteOddName(c.User)
	o, err := e.roleOperator()
	if err != nil {
		return err
	}
	found, err := o.RolesOf(e.ctx, c.User)
	if err != nil {
		return err
	}
	return e.showHoldings(c.format, found, strconv.Quote(c.User)+" has no roles")
}

type jsonHolding struct {
	Object     string   `json:"object"`
	Type       string   `json:"type"`
	IDs        []string `json:"ids"`
	User       string   `json:"user"`
	Held       []string `json:"held"`
	Contested  []string `json:"contested"`
	Undeclared []string `json:"undeclared"`
}

// roleOperator is operator for the commands that go through all of a user's roles.
func (e *env) roleOperator() (*operator.Operator, error) {
	o, err := e.operator(false)
	if err != nil {
		return nil, err
	}
	return o, o.FindDroppedTypes(e.ctx)
}

func (e *env) showHoldings(f format, holdings []runtime.Holding, ifNone string) error {
	e.warnOfOldGrants()
	result := make([]jsonHolding, len(holdings))
	var text strings.Builder
	for i, h := range holdings {
		result[i] = jsonHolding{objectOf(h), h.Type, list(h.IDs), h.User, list(h.Held), list(h.Contested), list(h.Undeclared)}
		fmt.Fprintf(&text, "%q on %s: %s\n", h.User, objectOf(h), strings.Join(rolesOf(h), ", "))
	}
	if len(holdings) == 0 {
		fmt.Fprintln(&text, ifNone)
	}
	return show(e.stdout, f, result, text.String())
}

// warnOfOldGrants is for the commands that rely on the index of roles. No SQL store is older than that index.
func (e *env) warnOfOldGrants() {
	if connect.AntidoteNodes(e.Store) != nil {
		fmt.Fprintln(e.stderr, "note: roles stored in format 1, before there were indexes, are found only after `acadmin reindex`")
	}
}

// objectOf spells a holding's object. That of a dropped type has only its key.
func objectOf(h runtime.Holding) string {
	if h.Type == "" {
		return strconv.Quote(h.Object.Key) + " (of an undeclared type)"
	}
	return spell.Object(lang.Place{Object: &lang.Object{Decl: lang.Decl{Name: h.Type}}, IDs: h.IDs})
}

func rolesOf(h runtime.Holding) []string {
	roles := slices.Clone(h.Held)
	for _, role := range h.Contested {
		roles = append(roles, role+" (contested)")
	}
	for _, stored := range h.Undeclared {
		roles = append(roles, strconv.Quote(stored)+" (undeclared)")
	}
	return roles
}
