package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// rememberAbove is the number of tests from which a let's answer is kept. Smaller ones are faster to redo.
const rememberAbove = 64

func (c *conditions) useLet(q question, use *lang.UseLet) boolean {
	// The negation is surely true unless the let may be, and may be true unless the let surely is.
	asked := question{surely: q.surely != q.negated}
	call := c.follow(use.Of).Dot(c.target(use.Of).letMethod(use.Let, asked)).Call()
	if q.negated {
		call = jen.Op("!").Add(call)
	}
	if !mayBeUnknown(use.Of) {
		return test(call)
	}
	known := c.follow(use.Of).Dot("self").Dot("Known").Call()
	if q.surely {
		return all(test(known), test(call))
	}
	return anyOf(test(jen.Op("!").Add(known)), test(call))
}

// mayBeUnknown reports whether ref passes through data, which concurrent writes can leave with differing values.
func mayBeUnknown(ref *lang.Ref) bool {
	return ref != nil && (mayBeUnknown(ref.From) || slices.ContainsFunc(ref.Args, func(arg lang.Operand) bool {
		id, isID := arg.(*lang.ID)
		_, isField := arg.(*lang.Field)
		return isField || isID && mayBeUnknown(id.Of)
	}))
}

func letID(let *lang.Let, q question) string { return fmt.Sprint("let ", let.Name, " ", q.surely) }

func (o *object) letMethod(let *lang.Let, q question) string { return o.helperNames[letID(let, q)] }

// letMethods writes the two questions that can be asked about a let.
func (o *object) letMethods(let *lang.Let) []jen.Code {
	method := func(q question, doc ...string) jen.Code {
		name, answer := o.letMethod(let, q), (&conditions{object: o}).ask(q, let.Cond).render()
		if o.g.letSize(let) > rememberAbove {
			answer = jen.Id("r").Dot("layers").Dot("Remember").Call(
				jen.Id("r").Dot("self"), jen.Lit(o.Name+"."+name), jen.Func().Params().Bool().Block(jen.Return(answer)))
		}
		doc[0] = name + " " + doc[0]
		return documented(doc...).Add(o.method(name)).Params().Bool().Block(jen.Return(answer))
	}
	return []jen.Code{
		method(isTrue, "reports whether this is true:", quoted("let "+let.Name+" = "+let.Cond.Src().Text), let.Doc),
		method(mayBe, "reports whether "+let.Name+" is true or unknown."),
	}
}

// letSize counts the tests that a let takes, where one whose answer is kept counts as a single test.
func (g *generator) letSize(let *lang.Let) int {
	size, known := g.letSizes[let]
	if !known {
		size = g.size(let.Cond)
		g.letSizes[let] = size
	}
	return size
}

func (g *generator) size(conds ...lang.Cond) (size int) {
	for _, cond := range conds {
		switch cond := cond.(type) {
		case *lang.Not, *lang.And, *lang.Or:
			size += g.size(lang.Parts(cond)...)
		case *lang.UseLet:
			if inner := g.letSize(cond.Let); inner <= rememberAbove {
				size += inner
			} else {
				size++
			}
		default:
			size++
		}
	}
	return size
}
