package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/listing"
	"github.com/acgregate/acgen/runtime/route"
)

// lifeDeclarations returns what the client has for a created object.
func (p *part) lifeDeclarations() []jen.Code {
	if !p.Created {
		return nil
	}
	last := len(p.IDs) - 1
	idType := p.g.idTypes[p.IDs[last]]
	params, _ := p.typedIDs()
	var scope, texts []jen.Code
	for _, param := range p.idParams()[:last] {
		scope, texts = append(scope, jen.Id(param)), append(texts, jen.String().Call(jen.Id(param)))
	}
	refer := func(id jen.Code) jen.Code {
		return jen.Id("tx").Dot(p.accessor).Call(append(slices.Clip(scope), id)...)
	}
	untyped, definition := func() *jen.Statement { return jen.Id("tx").Dot("untyped") }, jen.Id(p.definition)
	texted := jen.Nil()
	if last > 0 {
		texted = jen.Index().String().Values(texts...)
	}

	create, list := p.g.txMethods.offer("Create"+goName(p.Name), p.Decl), p.g.txMethods.offer("List"+goName(p.Name), p.Decl)
	id, destroy := p.names.offer("ID", p.Decl), p.names.offer("Destroy", p.Decl)
	decls := []jen.Code{
		documented(fmt.Sprintf("%s makes a new %s, with a random last id.", create, p.Name)).
			Add(txMethod(create)).Params(params[:last]...).Params(jen.Id(p.ref), jen.Error()).Block(
			jen.List(jen.Id("id"), jen.Err()).Op(":=").Add(untyped()).Dot("Create").Call(append([]jen.Code{definition}, texts...)...),
			jen.Return(refer(jen.Id(idType).Call(jen.Id("id"))), jen.Err()),
		),
		documented(fmt.Sprintf("%s gives each live %s of which the user may read something, in the order of their ids.\n", list, p.Name)+
			"The options resume after an id, or ask for an action in place of reading. An error ends the list.").
			Add(txMethod(list)).Params(append(params[:last:last], jen.Id("options").Op("...").Add(rt("ListOption")))...).
			Qual("iter", "Seq2").Types(jen.Id(p.ref), jen.Error()).Block(
			jen.Id("ids").Op(":=").Add(untyped()).Dot("List").Call(definition, texted, jen.Id("options").Op("...")),
			jen.Return(typed("List").Call(jen.Id("ids"), jen.Func().Params(jen.Id("id").Id(idType)).Id(p.ref).Block(jen.Return(refer(jen.Id("id")))))),
		),
		p.refMethod(id, id+" returns the last id in the key.").Params().Id(idType).Block(
			jen.Return(jen.Id(idType).Call(typed("LastID").Call(p.unwrap(), definition)))),
		p.refMethod(destroy, destroy+" ends the object's life for good. It takes the roles away, and wipes the data that can be wiped.").
			Params().Error().Block(jen.Return(typed("Destroy").Call(p.unwrap()))),
	}
	for _, verb := range p.CustomVerbs {
		name := p.g.exported.offer(goName(p.Name)+"Action"+goName(verb.Name), verb.Decl)
		decls = append(decls, documented(fmt.Sprintf("%s has %s give the objects that the user may %s.", name, list, verb.Name)).
			Const().Id(name).Add(rt("Action")).Op("=").Lit(verb.Name))
	}
	return decls
}

// lifeFields returns the parts of an object's declaration that concern stored role names and being live.
func (o *object) lifeFields() (fields []jen.Code) {
	storedAs := jen.Dict{}
	var creator []string
	for _, role := range o.Roles {
		if role.Key != role.Name {
			storedAs[jen.Lit(role.Name)] = jen.Lit(role.Key)
		}
		if role.Creator {
			creator = append(creator, role.Name)
		}
	}
	if len(storedAs) > 0 {
		fields = append(fields, keyed("StoredAs", jen.Map(jen.String()).String().Values(storedAs)))
	}
	if o.Created {
		fields = append(fields, keyed("Created", jen.True()))
	}
	if len(creator) > 0 {
		fields = append(fields, keyed("Creator", stringSlice(creator)))
	}
	var within []jen.Code
	for _, layer := range o.LiveLayers {
		within = append(within, jen.Values(keyed("Definition", jen.Id(o.g.objects[layer.Object].definition)), keyed("IDs", links(listing.OwnIDs(layer)))))
	}
	if len(within) > 0 {
		fields = append(fields, keyed("Within", jen.Index().Add(rt("Container"), multiline(within...))))
	}
	return fields
}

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
