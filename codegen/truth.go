package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
)

// truth writes a condition as a runtime.Truth, for within a quantifier, a recursive let or a `has`. There the runtime
// answers "unknown" for what it has yet to read, and the code must go on past that to name all that it needs.
func (c *conditions) truth(cond lang.Cond) *jen.Statement {
	switch cond := cond.(type) {
	case *lang.Const:
		return rt(map[bool]string{true: "True", false: "False"}[cond.Value])
	case *lang.Not:
		return c.truth(cond.X).Dot("Not").Call()
	case *lang.And:
		return c.truthOfParts("And", cond.Parts)
	case *lang.Or:
		return c.truthOfParts("Or", cond.Parts)
	case *lang.Quantifier:
		if !c.lacks(&lang.IsEmpty{X: cond.Over}) {
			return c.quantifier(cond)
		}
	case *lang.Has:
		if !c.lacks(&lang.IsEmpty{X: cond.User}) {
			about := *c
			about.holder = jen.Id(holder)
			return c.operand(cond.User).boxed().Dot("Holds").Call(truthFunc(about.truth(cond.Role), jen.Id(holder).String()))
		}
	}
	if c.lacks(cond) {
		return rt("Unknown")
	}
	return c.truthOfAtom(cond)
}

// holder is the parameter for the user whose roles are asked about, where that need not be who acts.
const holder = "holder"

func truthFunc(value jen.Code, params ...jen.Code) jen.Code {
	return jen.Func().Params(params...).Add(rt("Truth")).Values(jen.Return(value))
}

// lazily joins values with Truth's method And or Or, which skips the rest once the answer is settled.
func lazily(method string, values []*jen.Statement) *jen.Statement {
	joined := values[0]
	for _, value := range values[1:] {
		joined.Op(".").Line().Id(method).Call(truthFunc(value))
	}
	return joined
}

func (c *conditions) truthOfParts(method string, parts []lang.Cond) *jen.Statement {
	var values []*jen.Statement
	for _, part := range c.g.planner.Ordered(parts) {
		values = append(values, c.truth(part))
	}
	return lazily(method, values)
}

func (c *conditions) truthOfAtom(cond lang.Cond) *jen.Statement {
	switch cond := cond.(type) {
	case *lang.HasRole:
		var places []*jen.Statement
		for _, h := range plan.Holdings(cond) {
			places = append(places, c.holding(h))
		}
		return lazily("Or", places)
	case *lang.UseLet:
		if isSolved(cond.Let) {
			return c.useSolvedLet(cond)
		}
		return rt("Between").Call(c.useLet(isTrue, cond).joined(false), c.useLet(mayBe, cond).joined(false))
	}
	answer := c.atom(isTrue, cond)
	if answer.truth != nil {
		return jen.Add(answer.truth)
	}
	return rt("TruthOf").Call(answer.joined(false))
}

func (c *conditions) holding(h lang.Holding) *jen.Statement {
	if c.holder != nil {
		return c.follow(h.On).Dot("self").Dot("RoleOf").Call(c.holder, jen.Lit(h.Role.Name))
	}
	return c.follow(h.On).Dot(c.g.objects[h.Role.Object].roleMethod(h.Role)).Call()
}

func (c *conditions) quantifier(cond *lang.Quantifier) *jen.Statement {
	method := "Some"
	if cond.Every {
		method = "Every"
	}
	// The prefix keeps the name clear of keywords, imports and parameters.
	name := "each" + goName(cond.Var.Name)
	for slices.ContainsFunc(c.bound, func(outer binding) bool { return outer.name == name }) {
		name += "_"
	}
	inner := *c
	inner.bound = append(slices.Clip(c.bound), binding{cond.Var, name})
	return jen.Id("r").Dot("layers").Dot(method).Call(c.data(cond.Over), truthFunc(inner.truth(cond.Body), jen.Id(name).String()))
}

// binding is the Go name of a quantifier's variable.
type binding struct {
	variable *lang.Variable
	name     string
}
