package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"
)

// policyFile writes the decision procedure and the definitions of the objects.
func (g *generator) policyFile() *jen.File {
	f := g.newFile()
	for _, line := range commentLines(fmt.Sprintf("Package %s enforces the policy %s.", g.pkg, g.policy.Name), g.policy.Doc) {
		f.PackageComment(line)
	}
	f.Add(comment("If these do not compile, the runtime is too new or too old for this code: run go generate."))
	f.Const().Defs(
		jen.Id("_").Op("=").Add(rt("VersionGap")).Call(jen.Lit(version).Op("-").Add(rt("OldestGenerated"))),
		jen.Id("_").Op("=").Add(rt("VersionGap")).Call(rt("NewestGenerated").Op("-").Lit(version)),
	)
	addAll(f, g.contextType())
	addAll(f, g.procedure())
	addAll(f, g.ruleVars(nil))
	for _, declared := range g.policy.Objects {
		o := g.objects[declared]
		f.Add(o.definitionVar())
		addAll(f, g.ruleVars(declared))
		f.Add(documented(fmt.Sprintf("%s is a request whose self is one %s.", o.rules, o.Name)).Type().Id(o.rules).Struct(jen.Id("request")))
		f.Add(o.atMethod())
		addAll(f, o.decisions())
		addAll(f, o.helpers())
	}
	addAll(f, g.positionTable())
	return f
}

func addAll(f *jen.File, declarations []jen.Code) {
	for _, declaration := range declarations {
		f.Add(declaration)
	}
}

func (g *generator) procedure() []jen.Code {
	request := jen.Id("request").Values(jen.Id("user"), jen.Id("context"), jen.Id("layers"), jen.Id("layers").Dot("Self").Call())
	decide := func(name string, result jen.Code, params ...jen.Code) jen.Code {
		params = append([]jen.Code{jen.Id("user").String(), jen.Id("_").Qual(crdtPkg, "Object")}, params...)
		params = append(params, jen.Id("context").Id("Context"), jen.Id("layers").Op("*").Add(rt("SecurityLayers")))
		return procedureMethod(name).Params(params...).Add(rt("Decision")).Block(jen.Id("r").Op(":=").Add(request), jen.Return(result))
	}
	decideOne := jen.Id("r").Dot("decide")
	inspection := jen.Op("&").Add(rt("Effect")).Values(keyed("Verb", rt("Inspect")), keyed("Value", jen.Id("subject")))
	var definitions, cases []jen.Code
	for i, declared := range g.policy.Objects {
		o := g.objects[declared]
		definitions = append(definitions, jen.Id(o.definition))
		cases = append(cases, jen.Case(jen.Lit(i)).Block(jen.Return(jen.Id(o.rules).Values(jen.Id("r")).Dot("decide").Call(jen.Id("e")))))
	}
	withRoutes, routes := g.routes()
	return []jen.Code{
		documented("DecisionProcedure decides requests by the rules of " + g.spec + ".").Type().Id("DecisionProcedure").Struct(),
		jen.Line().Var().Id("_").Add(rt("DecisionProcedure")).Types(jen.Id("Context")).Op("=").Id("DecisionProcedure").Values(),
		decide("DecideRead", jen.Add(decideOne).Call(jen.Id("read")), jen.Id("read").Op("*").Add(rt("Effect"))),
		decide("DecideUpdate", jen.Id("effects").Dot("All").Call(decideOne), jen.Id("_").Qual(crdtPkg, "Op"), jen.Id("effects").Add(rt("Effects"))),
		decide("DecidePolicyRead", jen.Add(decideOne).Call(inspection), jen.Id("subject").String()),
		decide("DecidePolicyAssign", jen.Id("change").Dot("Effects").Dot("All").Call(decideOne), jen.Id("change").Op("*").Add(rt("Assignment"))),
		procedureMethod("RequestedPolicies").Params(jen.Id("_").String(), jen.Id("object").Qual(crdtPkg, "Object")).
			Op("*").Add(rt("LayerDefinition")).Block(jen.Return(jen.Id("schema").Dot("Match").Call(jen.Id("object")))),
		documented("Schema gives the runtime's trusted calls all the types of the policy.").Func().Params(jen.Id("DecisionProcedure")).
			Id("Schema").Params().Op("*").Add(rt("Schema")).Block(jen.Return(jen.Id("schema"))),
		jen.Line().Const().Id("bucket").Op("=").Lit(g.policy.Bucket),
		jen.Line().Var().Id("schema").Op("=").Add(rt("NewSchema")).Custom(jen.Options{Open: "(", Close: ")", Separator: ",", Multi: true}, definitions...).Add(withRoutes),
		routes,
		documented("request is who asks, and the object in which a condition is being evaluated.").Type().Id("request").Struct(
			jen.Id("user").String(), jen.Id("context").Id("Context"),
			jen.Id("layers").Op("*").Add(rt("SecurityLayers")), jen.Id("self").Op("*").Add(rt("Layer")),
		),
		// Every object's type embeds request, so a method of request for each object would make their square to compile.
		documented("requestHop leads a request to another object.").Type().Id("requestHop").Id("request"),
		jen.Line().Func().Params(jen.Id("r").Id("request")).Id("decide").Add(dispatch(jen.Id("schema").Dot("IndexOf").Call(jen.Id("r").Dot("self")), cases)),
	}
}

func procedureMethod(name string) *jen.Statement {
	return documented(name + " implements runtime.DecisionProcedure.").Func().Params(jen.Id("DecisionProcedure")).Id(name)
}
