package lang

import (
	"slices"
	"strconv"

	"github.com/acgregate/acgen/internal/syntax"
)

func (c *checker) expect(r *syntax.Request) *Expect {
	switch {
	case r.Never:
		c.report(faultAt(start(r.Span), "bad-test", "`can never` is about many requests, and only a test can ask it").suggest("leave out `never`"))
	case r.Others != nil:
		c.report(faultAt(start(r.Others[0].Span), "bad-test", "only `can never` takes several users").suggest("give each user a line"))
	case r.Cond != nil:
		c.report(faultAt(start(r.Cond.Span), "bad-test", "only `can never` takes an `if`").suggest("set the context with `given`"))
	}
	return c.request(r)
}

func (c *checker) expectNever(r *syntax.Request) *ExpectNever {
	e := c.request(r)
	never := &ExpectNever{Source: e.Source, Request: e.Request, Users: []string{e.User}, Held: c.held(r.Cond)}
	for _, other := range r.Others {
		c.spend(e.Pos, len(never.Users)/partCost)
		switch user := other.Value(); {
		case user == "":
			c.errorf(start(other.Span), "bad-test", "a user cannot be empty")
		case !slices.Contains(never.Users, user):
			never.Users = append(never.Users, user)
		}
	}
	return never
}

// held checks the `if` of a `can never` line, which may be nil.
func (c *checker) held(cond *syntax.Or) Cond {
	if cond == nil {
		return nil
	}
	if found := beyondContext(cond); len(found) > 0 {
		c.report(faultAt(start(found[0]), "bad-test", "the `if` of a `can never` can ask only about the context").
			suggest("write it like `if context.now >= 200`, and set data and roles with `given`"))
		return nil
	}
	return (&scope{checker: c, object: c.nowhere}).or(cond)
}

// beyondContext lists the parts of a condition that are neither a literal nor a field of the context.
func beyondContext(cond *syntax.Or) (found []syntax.Span) {
	var operands func(...*syntax.Operand)
	operands = func(all ...*syntax.Operand) {
		for _, x := range all {
			switch {
			case x == nil:
			case x.List != nil:
				operands(x.List.Items...)
			case x.Path != nil && x.Path.Head != "context":
				found = append(found, x.Span)
			}
		}
	}
	for _, and := range cond.Parts {
		for _, t := range and.Parts {
			for t.Not != nil {
				t = t.Not
			}
			switch operands(t.X); {
			case t.Group != nil:
				found = append(found, beyondContext(t.Group)...)
			case t.Quantifier != nil:
				found = append(found, t.Span)
			case t.Relation != nil:
				operands(t.Relation.Y)
			}
		}
	}
	return found
}

func (c *checker) request(r *syntax.Request) *Expect {
	e := &Expect{Source: c.source(r.Span), Can: !r.Cannot}
	if e.User = r.User.Value(); e.User == "" {
		c.errorf(e.Pos, "bad-test", "a user cannot be empty")
	}
	verbs := c.verbsOf(r.Verb, c.byName[r.Path.Head])
	if len(verbs) > 1 {
		c.report(faultAt(start(r.Verb.Span), "bad-test", "`%s` stands for several verbs, and a request has one", r.Verb.Text).
			suggest("use a verb such as `assign`, `add` or `enable`"))
	}
	e.Place, e.Role = c.place(r.Path)
	if len(verbs) != 1 || e.Object == nil {
		return e
	}
	e.Verb, e.Custom = verbs[0], c.customs[customName{e.Object, r.Verb.Text}]
	if f := requestMisfit(e, r); f != nil {
		c.report(f)
		return e
	}
	if e.Verb >= Inspect {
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
	case e.Verb > Inspect:
		if r.Path.Steps != nil {
			return faultAt(start(r.Path.Steps[0].Span), code, "`%s` takes a whole object", r.Verb.Text)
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
		c.errorf(start(x.Span), "bad-test", "`%s` takes no value", r.Verb.Text)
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
