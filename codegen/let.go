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
	if isSolved(use.Let) {
		return q.of(c.useSolvedLet(use))
	}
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

// mayBeUnknown reports whether ref passes through data, which concurrent writes can leave with differing values,
// or through an object that may not be live or lies within such a one.
func mayBeUnknown(ref *lang.Ref) bool {
	if ref == nil {
		return false
	}
	mortal := ref.Object.Created || len(ref.Object.LiveLayers) > 0
	return mortal || mayBeUnknown(ref.From) || slices.ContainsFunc(ref.Args, func(arg lang.Operand) bool {
		id, isID := arg.(*lang.ID)
		_, isField := arg.(*lang.Field)
		return isField || isID && mayBeUnknown(id.Of)
	})
}

func letID(let *lang.Let, q question) string {
	return fmt.Sprint("let ", let.Name, " ", let.Inherited, q.surely)
}

// isSolved reports whether a let is left to the runtime's search. It has one method, which gives a runtime.Truth.
func isSolved(let *lang.Let) bool { return let.Group != nil || let.Inherited }

func (c *conditions) useSolvedLet(use *lang.UseLet) *jen.Statement {
	method := c.follow(use.Of).Dot(c.target(use.Of).letMethod(use.Let, isTrue))
	switch {
	case !use.Let.Inherited:
		return method.Call()
	case c.holder != nil:
		return method.Call(c.holder)
	}
	return method.Call(jen.Id("r").Dot("user"))
}

func (o *object) solvedLetMethod(let *lang.Let) jen.Code {
	name, c := o.letMethod(let, isTrue), &conditions{object: o}
	head, user := documented(name+" works out this recursive let:", quoted(letText(let)), let.Doc).Add(o.method(name)).Params(), jen.Id("r").Dot("user")
	if let.Inherited {
		user = jen.Id(holder)
		c.holder = user
		head = documented(fmt.Sprintf("%s reports whether holder has the role %s here, on an ancestor or on a layer of either.", name, let.Name)).
			Add(o.method(name)).Params(jen.Id(holder).String())
	}
	return head.Add(rt("Truth")).Block(jen.Return(jen.Id("r").Dot("layers").Dot("Solve").Call(
		jen.Id("r").Dot("self"), jen.Lit(o.Name+"."+name), user, jen.Func().Params().Add(rt("Truth")).Block(jen.Return(c.truth(let.Cond))))))
}

func letText(let *lang.Let) string { return "let " + let.Name + " = " + let.Cond.Src().Text }

func (o *object) letMethod(let *lang.Let, q question) string { return o.helperNames[letID(let, q)] }

// letMethods writes the two questions that can be asked about a let.
func (o *object) letMethods(let *lang.Let) []jen.Code {
	if isSolved(let) {
		return []jen.Code{o.solvedLetMethod(let)}
	}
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
		method(isTrue, "reports whether this is true:", quoted(letText(let)), let.Doc),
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
		case *lang.Quantifier:
			size += rememberAbove + 1
		case *lang.UseLet:
			if isSolved(cond.Let) {
				size++
			} else if inner := g.letSize(cond.Let); inner <= rememberAbove {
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
