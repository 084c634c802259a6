package codegen

import (
	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/listing"
	"github.com/acgregate/acgen/runtime/route"
)

// routes returns what follows the call of NewSchema, and the table that it names.
func (g *generator) routes() (call, table jen.Code) {
	var rows []jen.Code
	for _, r := range listing.Routes(g.policy) {
		row := []jen.Code{keyed("To", jen.Lit(r.To)), keyed("Type", jen.Lit(r.Type))}
		if r.Role != "" {
			row = append(row, keyed("Role", jen.Lit(r.Role)))
		}
		if r.From != "" {
			row = append(row, keyed("From", jen.Lit(r.From)))
		}
		if len(r.Via) > 0 {
			row = append(row, keyed("Via", links(r.Via)))
		}
		if r.Preferred {
			row = append(row, keyed("Preferred", jen.True()))
		}
		if r.Fallback {
			row = append(row, keyed("Fallback", jen.True()))
		}
		rows = append(rows, jen.Values(row...))
	}
	if len(rows) == 0 {
		return jen.Null(), jen.Null()
	}
	name := g.private.fresh("routes")
	return jen.Dot("WithRoutes").Call(jen.Id(name)),
		documented(name+" lead from a user to the objects that a listing puts to the rules. They allow nothing.").
			Var().Id(name).Op("=").Index().Qual(routePkg, "Route").Add(multiline(rows...))
}

func links(via []route.Link) jen.Code {
	kinds := map[route.Kind]string{route.Any: "Any", route.ID: "ID", route.Field: "Field", route.Constant: "Constant", route.User: "User"}
	items := make([]jen.Code, len(via))
	for i, link := range via {
		parts := []jen.Code{keyed("Kind", jen.Qual(routePkg, kinds[link.Kind]))}
		if link.Kind == route.ID {
			parts = append(parts, keyed("Index", jen.Lit(link.Index)))
		} else if link.Text != "" {
			parts = append(parts, keyed("Text", jen.Lit(link.Text)))
		}
		items[i] = jen.Values(parts...)
	}
	return jen.Index().Qual(routePkg, "Link").Values(items...)
}
