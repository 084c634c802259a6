package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// missingMethod is the method by which the runtime asks a context for a required field that is not set.
const missingMethod = "MissingRequiredField"

func (g *generator) requiresContext() bool {
	return slices.ContainsFunc(g.policy.Context, func(field *lang.ContextField) bool { return field.Required })
}

func (g *generator) claimContextNames() {
	fields := g.newScope()
	fields.reserved[missingMethod] = g.requiresContext()
	for _, field := range g.policy.Context {
		g.context[field] = fields.claim(goName(field.Name), field.Decl)
	}
}

func goType(scalar lang.Scalar) *jen.Statement {
	return jen.Id(map[lang.Scalar]string{lang.Text: "string", lang.Int: "int64", lang.Bool: "bool"}[scalar])
}

func (g *generator) contextType() []jen.Code {
	var fields, checks []jen.Code
	for _, field := range g.policy.Context {
		name, note := g.context[field], ""
		if field.Required {
			zero := map[lang.Scalar]jen.Code{lang.Text: jen.Lit(""), lang.Int: jen.Lit(0)}[field.Type]
			checks = append(checks, jen.Case(jen.Id("c").Dot(name).Op("==").Add(zero)).Block(jen.Return(jen.Lit(field.Name))))
			note = name + " is required: a transaction that leaves it at its zero value is refused."
		}
		fields = append(fields, comment(field.Doc, note), jen.Id(name).Add(goType(field.Type)))
	}
	decls := []jen.Code{documented("Context is what the application tells the policy about a transaction.").Type().Id("Context").Struct(fields...)}
	if checks == nil {
		return decls
	}
	return append(decls, documented(missingMethod+` names a required field that is not set, or returns "". The runtime asks before each transaction.`).
		Func().Params(jen.Id("c").Id("Context")).Id(missingMethod).Params().String().Block(jen.Switch().Block(checks...), jen.Return(jen.Lit(""))))
}
