package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/plan"
)

// whoMethod wraps trusted.Who, and tells it where the rules look for the acting user's name.
func (g *generator) whoMethod() jen.Code {
	names := plan.UserNames(g.policy)
	fields, ids := names.Spelled()
	lists := jen.Dict{}
	for name, list := range map[string][]string{"Constants": names.Constants, "Fields": fields, "IDs": ids} {
		if len(list) > 0 {
			lists[jen.Id(name)] = stringSlice(list)
		}
	}
	return documented("TrustedWho returns who may make the request that try makes, which must be the same for every user.\n"+
		"It writes nothing. No rule guards the answer, so check that whoever gets it may know it.").
		Func().Params(jen.Id("c").Op("*").Id("Client")).Id("TrustedWho").
		Params(jen.Id("ctx").Qual("context", "Context"), jen.Id("with").Id("Context"), jen.Id("try").Func().Params(jen.Op("*").Id("Tx")).Error()).
		Params(jen.Qual(trustedPkg, "Audience"), jen.Error()).Block(
		jen.Id("names").Op(":=").Op("&").Qual(trustedPkg, "Names").Values(lists),
		jen.Return(jen.Qual(trustedPkg, "Who").Call(jen.Id("ctx"), jen.Id("c").Dot("Client"), jen.Id("with"), jen.Id("names"),
			jen.Func().Params(jen.Id("tx").Add(ofContext("Tx"))).Error().Block(jen.Return(jen.Id("try").Call(jen.Op("&").Id("Tx").Values(jen.Id("tx"))))))))
}
