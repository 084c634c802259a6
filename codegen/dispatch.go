package codegen

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// sharedMethod is the one method of all the decisions that have the same code.
type sharedMethod struct {
	first    *decision
	others   int
	function jen.Code
	args     []jen.Code
	name     string
}

func (m *sharedMethod) call() jen.Code { return jen.Return(jen.Id("r").Dot(m.name).Call(m.args...)) }

// declare names the method after its action or, if it has several, after the rule that it ends on.
func (m *sharedMethod) declare() jen.Code {
	d := m.first
	wish, purpose := d.describe()
	if m.others > 0 {
		wish, purpose = "by"+d.g.rules[d.steps[len(d.steps)-1].rule].stem, "decides the actions that come down to this:"
	}
	m.name = d.methods.fresh(wish)
	return documented(fmt.Sprint(m.name, " ", purpose), quoted(d.ruleTexts()...)).Add(d.method(m.name), m.function)
}

// branch leads from an action to its methods: for a read, one for each number of keys that matters; otherwise one.
type branch struct {
	target  string
	methods []*sharedMethod
}

func (r branch) body() []jen.Code {
	var body []jen.Code
	last := len(r.methods) - 1
	for given, m := range r.methods[:last] {
		body = append(body, jen.If(jen.Len(jen.Id("e").Dot("Keys")).Op("==").Lit(given)).Block(m.call()))
	}
	return append(body, r.methods[last].call())
}

// decisions returns the method that picks the decision for an effect, followed by those decisions.
// An action that no rule allows gets none.
func (o *object) decisions() []jen.Code {
	var methods []*sharedMethod
	byCode := map[string]*sharedMethod{}
	share := func(d *decision) *sharedMethod {
		function, args := d.code()
		key := spelling(function)
		if byCode[key] == nil {
			byCode[key] = &sharedMethod{first: d, function: function, args: args}
			methods = append(methods, byCode[key])
		} else {
			byCode[key].others++
		}
		return byCode[key]
	}
	branches := map[lang.Verb][]branch{}
	for _, a := range o.Actions {
		if len(a.Allows) == 0 {
			continue
		}
		target, keys := effectTarget(a)
		r := branch{target: target}
		if a.Verb == lang.Read {
			for given := range keysTested(a) {
				r.methods = append(r.methods, share(o.newDecision(a, given)))
			}
		}
		r.methods = append(r.methods, share(o.newDecision(a, keys)))
		branches[a.Verb] = append(branches[a.Verb], r)
	}
	declarations := make([]jen.Code, len(methods))
	for i, m := range methods {
		declarations[i] = m.declare()
	}
	var verbs cases
	for _, verb := range slices.Sorted(maps.Keys(branches)) {
		var targets cases
		for _, r := range branches[verb] {
			targets.add(jen.Lit(r.target), r.body()...)
		}
		verbs.add(rt(verbName(verb)), jen.Switch(jen.Id("e").Dot("Target")).Block(targets.code()...))
	}
	return append([]jen.Code{jen.Line().Add(o.method("decide"), dispatch(jen.Id("e").Dot("Verb"), verbs.code()))}, declarations...)
}

// effectTarget returns the Target of an action's effects, and how many Keys they have.
func effectTarget(a *lang.Action) (target string, keys int) {
	switch {
	case a.Custom != nil:
		return a.Custom.Name, 0
	case a.Role != nil:
		return a.Role.Name, 0
	case a.Node != nil:
		return a.Node.Path(), a.Node.KeyCount()
	}
	return "", 0
}

// cases collects the cases of a switch, and joins those with the same body.
type cases struct {
	labels, bodies [][]jen.Code
	index          map[string]int
}

func (c *cases) add(label jen.Code, body ...jen.Code) {
	key := spelling(body...)
	i, seen := c.index[key]
	if !seen {
		if c.index == nil {
			c.index = map[string]int{}
		}
		i = len(c.bodies)
		c.index[key], c.labels, c.bodies = i, append(c.labels, nil), append(c.bodies, body)
	}
	const labelsInALine = 8
	if n := len(c.labels[i]); n > 0 && n%labelsInALine == 0 {
		label = jen.Line().Add(label)
	}
	c.labels[i] = append(c.labels[i], label)
}

func (c *cases) code() []jen.Code {
	code := make([]jen.Code, len(c.bodies))
	for i, body := range c.bodies {
		code[i] = jen.Case(c.labels[i]...).Block(body...)
	}
	return code
}

// dispatch is the signature and body of a method that picks a case for an effect, and otherwise refuses.
func dispatch(on jen.Code, cases []jen.Code) jen.Code {
	pick := jen.Null()
	if len(cases) > 0 {
		pick = jen.Switch(on).Block(cases...)
	}
	return jen.Params(jen.Id("e").Op("*").Add(rt("Effect"))).Add(rt("Decision")).Block(pick, jen.Return(rt("Refuse").Call(jen.Nil())))
}
