package admin

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type showCommand struct {
	format `embed:""`
	Place  string `arg:"" help:"An object or a place in its data, as in a test."`
}

func (*showCommand) Help() string {
	return `Prints a line for each field that holds something. A contested register shows all its values, as "a" | "b".

Example:

    acadmin show 'Folder("plans")'`
}

// jsonField has one of Values, Enabled and Count.
type jsonField struct {
	Place   string   `json:"place"`
	Type    string   `json:"type"`
	Values  []string `json:"values,omitempty"`
	Enabled bool     `json:"enabled,omitempty"`
	Count   int64    `json:"count,omitempty"`
}

func (c *showCommand) Run(e *env) error {
	place, err := e.place("place", c.Place)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	found, err := o.Read(e.ctx, place)
	if err != nil {
		return err
	}
	result := make([]jsonField, len(found))
	var text strings.Builder
	for i, f := range found {
		result[i] = jsonField{spell.Place(f.Place), f.Node.Type.String(), f.Strings, f.Enabled, f.Count}
		fmt.Fprintf(&text, "%s = %s\n", result[i].Place, spell.Data(f))
	}
	return show(e.stdout, c.format, result, cmp.Or(text.String(), spell.Place(place)+" holds nothing\n"))
}

type assignCommand struct {
	Place string `arg:"" help:"A register, as in a test."`
	Value string `arg:"" help:"The new value, without quotes of its own. An empty one clears a reference."`
}

func (*assignCommand) Help() string {
	return `This mends a contested reference or a loop of layers. It refuses a value that would close a loop.

Example:

    acadmin assign 'Folder("plans").parent' root`
}

func (c *assignCommand) Run(e *env) error {
	place, err := e.place("place", c.Place)
	if err != nil {
		return err
	}
	if !place.Node.Type.IsRegister() {
		return fmt.Errorf("%s is not a register: its type is %s", spell.Place(place), place.Node.Type)
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	old, err := o.Assign(e.ctx, place, c.Value)
	if err != nil {
		return err
	}
	spelt := func(values ...string) string { return spell.Data(&lang.GivenData{Place: place, Strings: values}) }
	was := "unset"
	if len(old) > 0 {
		was = spelt(old...)
	}
	_, err = fmt.Fprintf(e.stdout, "%s = %s; it was %s\n", spell.Place(place), spelt(c.Value), was)
	return err
}
