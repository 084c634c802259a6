package codegen

import (
	"fmt"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// testFile writes the spec's tests as one Go test.
func (g *generator) testFile() *jen.File {
	testingT := jen.Id("t").Op("*").Qual("testing", "T")
	var runs []jen.Code
	for _, test := range g.policy.Tests {
		runs = append(runs, comment(test.Doc), jen.Id("t").Dot("Run").Call(jen.Lit(test.Name), jen.Func().Params(testingT).Block(g.testBody(test)...)))
	}
	if len(runs) == 0 {
		runs = append(runs, jen.Id("t").Dot("Skip").Call(jen.Lit(g.spec+" has no tests")))
	}
	f := g.newFile()
	f.Add(comment("TestSpec runs the tests of " + g.spec + " through the generated code and the runtime."))
	f.Func().Id("TestSpec").Params(testingT).Block(runs...)
	return f
}

// testBody leaves out `can never`, which takes a search that only acgen has.
func (g *generator) testBody(test *lang.Test) []jen.Code {
	body, expects := []jen.Code{jen.Id("w").Op(":=").Add(policytest("New")).Call(jen.Id("t"), jen.Id("DecisionProcedure").Values())}, false
	for _, s := range test.Steps {
		if _, isNever := s.(*lang.ExpectNever); !isNever {
			_, isExpect := s.(*lang.Expect)
			body, expects = append(body, g.testStep(s)), expects || isExpect
		}
	}
	if !expects {
		return []jen.Code{jen.Id("t").Dot("Skip").Call(jen.Lit("only `acgen test` checks `can never`"))}
	}
	return body
}

func policytest(name string) *jen.Statement { return jen.Qual(policytestPkg, name) }

func (g *generator) testStep(s lang.Step) jen.Code {
	switch s := s.(type) {
	case *lang.GivenContext:
		value := map[lang.Scalar]jen.Code{lang.Text: jen.Lit(s.String), lang.Int: number(s.Int), lang.Bool: jen.Lit(s.Bool)}[s.Field.Type]
		return jen.Id("w").Dot("Context").Dot(g.context[s.Field]).Op("=").Add(value)
	case *lang.GivenRole:
		args := []jen.Code{g.testObject(s.Place), jen.Lit(s.Role.Name)}
		for _, holders := range s.Holders {
			args = append(args, stringSlice(holders))
		}
		return jen.Id("w").Dot("GivenHolders").Call(args...)
	case *lang.GivenData:
		value := keyed("Strings", stringSlice(s.Strings))
		if s.Node.Type.IsFlag() {
			value = keyed("Enabled", jen.Lit(s.Enabled))
		} else if s.Node.Type.IsCounter() {
			value = keyed("Count", number(s.Count))
		}
		return jen.Id("w").Dot("Given").Call(g.testLocation(s.Place), jen.Qual(crdtPkg, "Value").Values(value))
	case *lang.GivenDestroyed:
		return jen.Id("w").Dot("GivenDestroyed").Call(g.testObject(s.Place))
	case *lang.Expect:
		method := "Cannot"
		if s.Can {
			method = "Can"
		}
		// The line is quoted without its number, which every edit further up would change.
		return jen.Id("w").Dot(method).Call(jen.Lit(s.User), g.testAction(s.Request), jen.Line().Add(text(g.spec+": "+s.Text)))
	}
	panic(fmt.Sprintf("codegen: unknown step %T", s))
}

func (g *generator) testObject(p lang.Place) jen.Code {
	return jen.Id(g.objects[p.Object].definition).Dot("Object").Call(literals(p.IDs)...)
}

func (g *generator) testLocation(p lang.Place) jen.Code {
	var keys []jen.Code
	for n := p.Node; n != nil && n.Parent != nil; n = n.Parent {
		key := n.Key
		if n.IsEntry() {
			key = p.Keys[n.KeyCount()-1]
		}
		keys = append([]jen.Code{jen.Lit(key)}, keys...)
	}
	return jen.Id("w").Dot("At").Call(append([]jen.Code{g.testObject(p)}, keys...)...)
}

func (g *generator) testAction(r lang.Request) jen.Code {
	var op jen.Code
	switch name := verbName(r.Verb); r.Verb {
	case lang.Read, lang.Delete:
		return policytest(name).Call(g.testLocation(r.Place))
	case lang.Grant, lang.Revoke:
		return policytest(name).Call(g.testObject(r.Place), jen.Lit(r.Role.Name), jen.Lit(r.Value))
	case lang.Custom:
		return policytest(name).Call(g.testObject(r.Place), jen.Lit(r.Custom.Name))
	case lang.Create, lang.Destroy:
		return policytest(name).Call(g.testObject(r.Place))
	case lang.Inspect:
		return policytest(name).Call(g.testObject(r.Place), jen.Lit(r.Value))
	case lang.Assign:
		op = jen.Qual(crdtPkg, name).Call(jen.Lit(r.Value))
	case lang.Add, lang.Remove:
		op = jen.Qual(crdtPkg, name).Values(jen.Lit(r.Value))
	case lang.Increment:
		amount, _ := strconv.ParseInt(r.Value, 10, 64) // The checker wrote it.
		op = jen.Qual(crdtPkg, name).Call(number(amount))
	case lang.Enable, lang.Disable:
		op = jen.Qual(crdtPkg, "SetFlag").Call(jen.Lit(r.Verb == lang.Enable))
	default:
		panic("codegen: no test can " + r.Verb.String())
	}
	return policytest("Update").Call(g.testLocation(r.Place), op)
}
