package lang

import (
	"slices"
	"strconv"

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
			if line.Given != nil {
				t.Steps = append(t.Steps, c.given(c.source(line.Span), line.Given))
			} else {
				t.Steps = append(t.Steps, c.expect(line.Expect))
			}
		}
		if !slices.ContainsFunc(s.Lines, func(line *syntax.TestLine) bool { return line.Expect != nil }) {
			c.report(faultAt(t.Pos, "bad-test", "this test expects nothing").suggest("add a line with `can` or `cannot`"))
		}
		c.policy.Tests = append(c.policy.Tests, t)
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
	default:
		for _, x := range g.Values {
			given.Strings = append(given.Strings, c.registerLiteral(x, place.Node))
		}
	}
	return given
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

func (c *checker) expect(r *syntax.Request) *Expect {
	e := &Expect{Source: c.source(r.Span), Can: !r.Cannot}
	if e.User = r.User.Value(); e.User == "" {
		c.errorf(e.Pos, "bad-test", "a user cannot be empty")
	}
	verbs := c.verbsOf(r.Verb)
	if len(verbs) > 1 {
		c.report(faultAt(start(r.Verb.Span), "bad-test", "`%s` stands for several verbs, and a request has one", r.Verb.Text).
			suggest("use a verb such as `assign`, `add` or `enable`"))
	}
	e.Place, e.Role = c.place(r.Path)
	if len(verbs) != 1 || e.Object == nil {
		return e
	}
	e.Verb = verbs[0]
	if f := requestMisfit(e, r); f != nil {
		c.report(f)
		return e
	}
	if e.Verb == Inspect {
		e.Node = nil
	}
	e.Value = c.requestValue(e, r)
	return e
}

// requestMisfit says why a request's verb does not fit its path. A delete always fits data:
// where it cannot be done it is refused, which a test may show.
func requestMisfit(e *Expect, r *syntax.Request) *fault {
	const code = "verb-mismatch"
	pos := start(r.Path.Span)
	switch {
	case e.Verb == Inspect:
		if r.Path.Steps != nil {
			return faultAt(start(r.Path.Steps[0].Span), code, "`inspect` takes an object, since it shows all of a user's roles on it")
		}
	case e.Verb == Grant || e.Verb == Revoke:
		if e.Role == nil {
			return faultAt(pos, code, "`%s` needs a role, and %s is not one", e.Verb, nameOf(e.Node)).suggest("name a role of %s after a dot", e.Object.Name)
		}
	case e.Role != nil:
		return misfit(e.Verb.String(), target{role: e.Role}, pos)
	case e.Verb != Read && e.Verb != Delete && !e.Node.Accepts(e.Verb):
		return faultAt(pos, code, "`%s` does not apply to %s, which is %s", e.Verb, nameOf(e.Node), aType(e.Node.Type)).
			suggest("it takes %s", verbsFor(e.Node.Accepts))
	}
	return nil
}

func (c *checker) requestValue(e *Expect, r *syntax.Request) string {
	switch x, takes := r.Value, bindsValue(e.Verb) || bindsSubject(e.Verb); {
	case x == nil && bindsSubject(e.Verb):
		c.report(faultAt(start(r.Verb.Span), "bad-test", "`%s` needs the user whose roles it is about", e.Verb).suggest("put that user last, in double quotes"))
	case x == nil && takes:
		c.report(faultAt(start(r.Verb.Span), "bad-test", "`%s` needs a value", e.Verb).suggest("put it last on the line"))
	case x == nil:
	case !takes:
		c.errorf(start(x.Span), "bad-test", "`%s` takes no value", e.Verb)
	case bindsSubject(e.Verb):
		return c.nonEmpty(x, "a user")
	case e.Verb == Assign:
		return c.registerLiteral(x, e.Node)
	case e.Verb == Increment:
		amount := c.intLiteral(x, "an amount")
		if amount == 0 {
			c.errorf(start(x.Span), "bad-test", "an increment by 0 has no effect, and is refused as malformed")
		}
		return strconv.FormatInt(amount, 10)
	default:
		return c.textLiteral(x, "an element")
	}
	return ""
}
