package lang

import (
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/runtime/crdt"
)

func (c *checker) tests() {
	named := map[string]Pos{}
	for _, s := range c.file.Tests {
		t := &Test{Decl: Decl{Name: s.Name.Value(), Doc: c.file.Doc(s.Span), Pos: start(s.Span)}}
		if first, taken := named[t.Name]; taken {
			c.duplicate(Decl{Name: s.Name.Quoted, Pos: start(s.Name.Span)}, "a test", first)
		}
		named[t.Name] = t.Pos
		for _, line := range s.Lines {
			switch {
			case line.Given != nil:
				t.Steps = append(t.Steps, c.given(c.source(line.Span), line.Given))
			case line.Expect.Never:
				t.Steps = append(t.Steps, c.expectNever(line.Expect))
			default:
				t.Steps = append(t.Steps, c.expect(line.Expect))
			}
		}
		c.requireContext(t)
		if !slices.ContainsFunc(s.Lines, func(line *syntax.TestLine) bool { return line.Expect != nil }) {
			c.report(faultAt(t.Pos, "bad-test", "this test expects nothing").suggest("add a line with `can` or `cannot`"))
		}
		c.policy.Tests = append(c.policy.Tests, t)
	}
}

// requireContext makes sure that no `cannot` of a test holds only because a required field was forgotten.
func (c *checker) requireContext(t *Test) {
	given := map[*ContextField]bool{}
	for _, step := range t.Steps {
		if g, ok := step.(*GivenContext); ok {
			given[g.Field] = true
		}
		if _, ok := step.(*Expect); !ok {
			continue
		}
		for _, field := range c.required {
			if !given[field] {
				c.report(faultAt(step.Src().Pos, "bad-test", "%s is required, and the test has not given it yet", quote("context."+field.Name)).
					suggest("put `given context.%s = ...` above this line", field.Name))
				return
			}
		}
		return
	}
}

// place resolves the path of a test line to a role or to data. It has no Object if it is faulty.
func (c *checker) place(p *syntax.Path) (Place, *Role) {
	o := c.objectNamed(p.Head, start(p.Span))
	if o == nil || !c.countIDs(start(p.Span), o, len(p.Args)) {
		return Place{}, nil
	}
	place := Place{Object: o.Object}
	for _, arg := range p.Args {
		place.IDs = append(place.IDs, c.nonEmpty(arg, "an id"))
	}
	if len(p.Steps) > 0 && p.Steps[0].Name != nil {
		name := p.Steps[0].Name
		if role := o.members[name.Text].role; role != nil {
			c.use(start(name.Span), role.Pos)
			if len(p.Steps) > 1 {
				c.errorf(start(p.Steps[1].Span), "bad-path", "%s is a role, which has no parts", quote(role.Name))
			}
			return place, role
		}
		if c.fields[fieldName{o.Root, name.Text}] == nil && o.Root.Entry == nil {
			c.report(faultAt(start(name.Span), "unknown-name", "%s has no field or role %s", o.Name, quote(name.Text)).
				near(name.Text, concat(namesOf(o.Root.Fields), namesOf(o.Roles))))
		}
	}
	return c.placeWithin(place, p.Steps), nil
}

func (c *checker) placeWithin(place Place, steps []*syntax.Step) Place {
	place.Node = place.Object.Root
	for _, step := range steps {
		var f *fault
		if step.Name != nil {
			place.Node, f = c.fieldOf(place.Node, step.Name)
		} else {
			place.Keys = append(place.Keys, c.textLiteral(step.Key, "a key"))
			place.Node, f = entryOf(place.Node, start(step.Span))
		}
		if f != nil {
			c.report(f)
		}
		if place.Node == nil {
			return Place{}
		}
	}
	if place.Node.Type == 0 {
		return Place{}
	}
	return place
}

func (c *checker) given(src Source, g *syntax.Given) Step {
	first := g.Values[0]
	if g.Path.Head == "context" {
		return c.givenContext(src, g)
	}
	place, role := c.place(g.Path)
	if first.Path != nil && len(first.Tokens) == 1 && first.Path.Head == "destroyed" {
		return c.givenDestroyed(src, g, place)
	}
	if role != nil {
		given := &GivenRole{Source: src, Place: place, Role: role}
		for _, x := range g.Values {
			given.Holders = append(given.Holders, c.listLiteral(x, "a role's holders", "a user", c.nonEmpty))
		}
		return given
	}
	given := &GivenData{Source: src, Place: place}
	if place.Object == nil {
		return given
	}
	switch t := place.Node.Type; {
	case t.IsMap():
		c.report(faultAt(start(g.Path.Span), "bad-test", "a given cannot set the whole of %s", nameOf(place.Node)).
			suggest("set its fields or entries one by one"))
	case t != crdt.MVRegister && len(g.Values) > 1:
		c.errorf(start(g.Values[1].Span), "bad-test", "%s is %s, and only an mvregister or a role can have concurrent values", nameOf(place.Node), aType(t))
	case t.IsSet():
		given.Strings = c.listLiteral(first, "a set's elements", "an element", c.textLiteral)
	case t.IsFlag():
		given.Enabled = c.boolLiteral(first, "the value of "+nameOf(place.Node))
	case t.IsCounter():
		given.Count = c.intLiteral(first, "the value of "+nameOf(place.Node))
	case len(g.Values) == 1 && first.List != nil && first.List.Items == nil: // the register is unset
	default:
		for _, x := range g.Values {
			given.Strings = append(given.Strings, c.registerLiteral(x, place.Node))
		}
	}
	return given
}

func (c *checker) givenDestroyed(src Source, g *syntax.Given, place Place) Step {
	switch {
	case place.Object == nil:
	case g.Path.Steps != nil:
		c.errorf(start(g.Path.Steps[0].Span), "bad-test", "only a whole object can be destroyed")
	case !place.Object.Created:
		c.report(faultAt(start(g.Values[0].Span), "bad-test", "%s is not a created object, so it cannot be destroyed", place.Object.Name).
			suggest("declare it as `created object %s`", place.Object.Name))
	case len(g.Values) > 1:
		c.errorf(start(g.Values[1].Span), "bad-test", "`destroyed` stands alone, since it wins over any concurrent change")
	}
	return &GivenDestroyed{src, Place{Object: place.Object, IDs: place.IDs}}
}

func (c *checker) givenContext(src Source, g *syntax.Given) Step {
	given := &GivenContext{Source: src, Field: c.contextField(g.Path)}
	if given.Field == nil {
		return given
	}
	if len(g.Values) > 1 {
		c.errorf(start(g.Values[1].Span), "bad-test", "a field of the context has only one value")
	}
	switch x, what := g.Values[0], "the value of "+quote("context."+given.Field.Name); given.Field.Type {
	case Text:
		given.String = c.textLiteral(x, what)
	case Int:
		given.Int = c.intLiteral(x, what)
	case Bool:
		given.Bool = c.boolLiteral(x, what)
	}
	return given
}
