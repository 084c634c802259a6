package admin

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/lang"
)

type listCommand struct {
	format `embed:""`
	Type   string   `arg:"" help:"A type of object."`
	IDs    []string `arg:"" optional:"" name:"id" help:"Show only the objects whose ids start with these."`
}

func (*listCommand) Help() string {
	return `Prints the live objects as you write them in other commands. An ordinary object is shown if it holds data or a role. Antidote can list only created objects.

Example:

    acadmin list Memo`
}

type jsonObject struct {
	Object string   `json:"object"`
	IDs    []string `json:"ids"`
}

func (c *listCommand) Run(e *env) error {
	kind, err := c.kind(e)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	found, missed, err := o.List(e.ctx, kind, c.IDs)
	if err != nil {
		return err
	}
	if len(missed.Unlisted) > 0 {
		return fmt.Errorf("%s is not a created object, and Antidote cannot list its keys", kind.Name)
	}
	result := make([]jsonObject, len(found))
	var text strings.Builder
	for i, place := range found {
		result[i] = jsonObject{spell.Object(place), list(place.IDs)}
		text.WriteString(result[i].Object + "\n")
	}
	if len(found) == 0 {
		fmt.Fprintln(e.stderr, "found no", kind.Name)
	}
	return show(e.stdout, c.format, result, text.String())
}

func (c *listCommand) kind(e *env) (*lang.Object, error) {
	if err := e.loadSpec(); err != nil {
		return nil, err
	}
	var names []string
	for _, kind := range e.policy.Objects {
		if names = append(names, kind.Name); kind.Name != c.Type {
			continue
		}
		if len(c.IDs) > len(kind.IDs) {
			return nil, fmt.Errorf("%s has only %s", kind.Name, count(len(kind.IDs), "id"))
		}
		return kind, nil
	}
	return nil, fmt.Errorf("the spec has no object %q%s", c.Type, strings.TrimSuffix("; "+syntax.DidYouMean(c.Type, slices.Values(names)), "; "))
}
