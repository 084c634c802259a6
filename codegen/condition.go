package codegen

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// question is a two-valued question about a three-valued condition. Asking these, rather than working out
// the value, lets Go's && and || skip the reads that cannot matter.
type question struct {
	// surely asks whether it is true, and otherwise whether it is anything but false.
	surely bool
	// negated asks it of the condition's negation.
	negated bool
}

var (
	isTrue   = question{surely: true}
	mayBe    = question{}
	isFalse  = question{surely: true, negated: true}
	relation = map[question][2]string{
		isTrue: {"==", "True"}, mayBe: {"!=", "False"}, isFalse: {"==", "False"}, {negated: true}: {"!=", "True"},
	}
)

func (q question) of(truth *jen.Statement) boolean {
	return boolean{code: jen.Add(truth).Op(relation[q][0]).Add(rt(relation[q][1])), truth: truth}
}

// conditions writes conditions inside one method of an object's rules.
type conditions struct {
	*object
	// keys is how many of the action's keys are at hand, and hasValue whether its value is.
	keys     int
	hasValue bool
	// hopeful takes a test on what is not at hand at its best: true for a question that wants surety,
	// and false for one that a possibility would satisfy. Otherwise such a test is unknown.
	hopeful bool
	// used collects the parameters that the method needs.
	used map[parameter]bool
	// bound has the variables of the enclosing quantifiers, and holder whose roles are meant, unless it is who acts.
	bound  []binding
	holder jen.Code
}

func (c *conditions) ask(q question, cond lang.Cond) boolean {
	switch cond := cond.(type) {
	case *lang.Const:
		return constant(cond.Value != q.negated)
	case *lang.Not:
		q.negated = !q.negated
		return c.ask(q, cond.X)
	case *lang.And:
		return join(!q.negated, c.askEach(q, cond.Parts))
	case *lang.Or:
		return join(q.negated, c.askEach(q, cond.Parts))
	case *lang.Quantifier, *lang.Has:
		// A delete, which has no value, makes only those parts unknown that lack something. A survey takes the whole as one test.
		if !c.hasValue || !c.lacks(cond) {
			return q.of(c.truth(cond))
		}
	}
	if c.lacks(cond) {
		return constant(q.surely == c.hopeful)
	}
	return c.atom(q, cond)
}

func join(needAll bool, parts []boolean) boolean {
	if needAll {
		return all(parts...)
	}
	return anyOf(parts...)
}

func (c *conditions) askEach(q question, parts []lang.Cond) []boolean {
	var answers []boolean
	for _, part := range c.g.planner.Ordered(parts) {
		answers = append(answers, c.ask(q, part))
	}
	return answers
}

// lacks reports whether cond depends on a key or value that is not at hand.
func (c *conditions) lacks(cond lang.Cond) bool {
	return slices.ContainsFunc(lang.Operands(cond), func(x lang.Operand) bool {
		key, isKey := x.(*lang.Key)
		_, isValue := x.(*lang.Value)
		return isKey && key.Index >= c.keys || isValue && !c.hasValue
	})
}

func (c *conditions) atom(q question, cond lang.Cond) boolean {
	switch cond := cond.(type) {
	case *lang.Compare:
		return c.compare(q, cond.Op, c.operand(cond.X), c.operand(cond.Y))
	case *lang.InList:
		return c.inList(q, cond)
	case *lang.In:
		if cond.Of.Node.Type.IsMap() {
			return q.of(c.data(cond.Of).Dot("HasKey").Call(c.operand(cond.X).boxed()))
		}
		return q.of(c.data(cond.Of).Dot("Has").Call(c.operand(cond.X).boxed()))
	case *lang.Overlaps:
		return q.of(c.data(cond.X).Dot("Overlaps").Call(c.data(cond.Y)))
	case *lang.IsEmpty:
		if field, ok := cond.X.(*lang.Field); ok {
			return q.of(c.data(field).Dot("Empty").Call())
		}
		x := c.operand(cond.X)
		if x.plain != "" {
			return c.compare(q, lang.Equal, x, c.operand(&lang.TextLit{}))
		}
		return q.of(x.boxed().Dot("Empty").Call())
	case *lang.IsOn:
		return c.isOn(q, cond.X)
	case *lang.HasRole:
		var places []boolean
		for _, h := range plan.Holdings(cond) {
			places = append(places, q.of(c.holding(h)))
		}
		return join(q.negated, places)
	case *lang.UseLet:
		return c.useLet(q, cond)
	}
	panic(fmt.Sprintf("codegen: unknown condition %T", cond))
}

func (c *conditions) isOn(q question, x lang.Operand) boolean {
	if field, ok := x.(*lang.Field); ok {
		return q.of(c.data(field).Dot("Enabled").Call())
	}
	flag := c.operand(x)
	if q.negated {
		return boolean{code: jen.Op("!").Add(flag.code), plain: plainTest{variable: flag.plain, op: "!"}}
	}
	return boolean{code: flag.code, plain: plainTest{variable: flag.plain}}
}

func (c *conditions) inList(q question, cond *lang.InList) boolean {
	x := c.operand(cond.X)
	plain := x.plain != ""
	items := make([]operand, len(cond.Items))
	for i, item := range cond.Items {
		items[i] = c.operand(item)
		plain = plain && items[i].plain != ""
	}
	if plain {
		tests := make([]boolean, len(items))
		for i, item := range items {
			tests[i] = c.compare(q, lang.Equal, x, item)
		}
		return join(q.negated, tests)
	}
	boxed := make([]jen.Code, len(items))
	for i, item := range items {
		boxed[i] = item.boxed()
	}
	return q.of(x.boxed().Dot("In").Call(boxed...))
}

var (
	operators = map[lang.CompareOp]string{lang.Equal: "==", lang.Less: "<", lang.LessOrEqual: "<=", lang.Greater: ">", lang.GreaterOrEqual: ">="}
	negations = map[string]string{"==": "!=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
	mirrored  = map[lang.CompareOp]lang.CompareOp{
		lang.Equal: lang.Equal, lang.Less: lang.Greater, lang.LessOrEqual: lang.GreaterOrEqual,
		lang.Greater: lang.Less, lang.GreaterOrEqual: lang.LessOrEqual,
	}
)

func (c *conditions) compare(q question, op lang.CompareOp, x, y operand) boolean {
	switch {
	case x.literal != nil && y.literal != nil:
		return constant(literalsCompare(op, x.literal, y.literal) != q.negated)
	case x.plain != "" && y.plain != "":
		if x.literal != nil {
			op, x, y = mirrored[op], y, x
		}
		operator := operators[op]
		if q.negated {
			operator = negations[operator]
		}
		return boolean{code: jen.Add(x.code).Op(operator).Add(y.code), plain: plainTest{x.plain, operator, y.plain, y.literal != nil}}
	case op == lang.Greater, op == lang.GreaterOrEqual, op == lang.Equal && x.plain != "":
		op, x, y = mirrored[op], y, x
	}
	if x.scalar == lang.Text && y.plain != "" {
		return q.of(x.boxed().Dot("Is").Call(y.code))
	}
	method := map[lang.CompareOp]string{lang.Equal: "Equal", lang.Less: "Less", lang.LessOrEqual: "AtMost"}[op]
	return q.of(x.boxed().Dot(method).Call(y.boxed()))
}

func literalsCompare(op lang.CompareOp, x, y lang.Operand) bool {
	if text, ok := x.(*lang.TextLit); ok {
		return text.Value == y.(*lang.TextLit).Value
	}
	order := cmp.Compare(x.(*lang.IntLit).Value, y.(*lang.IntLit).Value)
	return map[lang.CompareOp]bool{
		lang.Equal: order == 0, lang.Less: order < 0, lang.LessOrEqual: order <= 0, lang.Greater: order > 0, lang.GreaterOrEqual: order >= 0,
	}[op]
}
