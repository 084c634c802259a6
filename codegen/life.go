package codegen

import (
	"fmt"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/listing"
)

// collection is the objects of one type that differ in the last id alone, as a method of Tx names them.
type collection struct {
	*part
	// params declares the other ids, args passes them on, and texts passes them as strings.
	params, args, texts []jen.Code
	// idType is the type of the last id.
	idType string
}

func (p *part) collection() collection {
	last := len(p.IDs) - 1
	params, _ := p.typedIDs()
	c := collection{part: p, params: params[:last:last], idType: p.g.idTypes[p.IDs[last]]}
	for _, param := range p.idParams()[:last] {
		c.args, c.texts = append(c.args, jen.Id(param)), append(c.texts, jen.String().Call(jen.Id(param)))
	}
	return c
}

// refer refers to the object with a last id, and referFunc is a function that does.
func (c collection) refer(id jen.Code) jen.Code {
	return jen.Id("tx").Dot(c.accessor).Call(append(slices.Clip(c.args), id)...)
}

func (c collection) referFunc() jen.Code {
	return jen.Func().Params(jen.Id("id").Id(c.idType)).Id(c.ref).Block(jen.Return(c.refer(jen.Id("id"))))
}

func (c collection) scope() jen.Code {
	if len(c.texts) == 0 {
		return jen.Nil()
	}
	return jen.Index().String().Values(c.texts...)
}

func (c collection) idMethod(name string) jen.Code {
	return c.refMethod(name, name+" returns the last id in the key.").Params().Id(c.idType).Block(
		jen.Return(jen.Id(c.idType).Call(typed("LastID").Call(c.unwrap(), jen.Id(c.definition)))))
}

func untypedTx() *jen.Statement { return jen.Id("tx").Dot("untyped") }

func listOptions() jen.Code { return jen.Id("options").Op("...").Add(rt("ListOption")) }

// lifeDeclarations returns what the client has for a created object.
func (p *part) lifeDeclarations() []jen.Code {
	if !p.Created {
		return nil
	}
	c, definition := p.collection(), jen.Id(p.definition)
	create, list := p.g.txMethods.offer("Create"+goName(p.Name), p.Decl), p.g.txMethods.offer("List"+goName(p.Name), p.Decl)
	id, destroy := p.names.offer("ID", p.Decl), p.names.offer("Destroy", p.Decl)
	decls := []jen.Code{
		documented(fmt.Sprintf("%s makes a new %s, with a random last id.", create, p.Name)).
			Add(txMethod(create)).Params(c.params...).Params(jen.Id(p.ref), jen.Error()).Block(
			jen.List(jen.Id("id"), jen.Err()).Op(":=").Add(untypedTx()).Dot("Create").Call(append([]jen.Code{definition}, c.texts...)...),
			jen.Return(c.refer(jen.Id(c.idType).Call(jen.Id("id"))), jen.Err()),
		),
		documented(fmt.Sprintf("%s gives each live %s of which the user may read something, in the order of their ids.\n", list, p.Name)+
			"The options resume after an id, or ask for an action in place of reading. An error ends the list.").
			Add(txMethod(list)).Params(append(c.params, listOptions())...).
			Qual("iter", "Seq2").Types(jen.Id(p.ref), jen.Error()).Block(
			jen.Id("ids").Op(":=").Add(untypedTx()).Dot("List").Call(definition, c.scope(), jen.Id("options").Op("...")),
			jen.Return(typed("List").Call(jen.Id("ids"), c.referFunc())),
		),
		c.idMethod(id),
		p.refMethod(destroy, destroy+" ends the object's life for good. It takes the roles away, and wipes the data that can be wiped.").
			Params().Error().Block(jen.Return(typed("Destroy").Call(p.unwrap()))),
	}
	for _, verb := range p.CustomVerbs {
		decls = append(decls, actionOption(p.g.exported.offer(p.actionName(verb), verb.Decl), list, verb))
	}
	return decls
}

// givenIDDeclarations returns the calls that create an object under an id which the application chooses.
func (p *part) givenIDDeclarations() []jen.Code {
	if !p.Created {
		return nil
	}
	params, object := p.typedIDs()
	create, id := p.g.txMethods.add("Create"+goName(p.Name)+"WithID"), jen.Id(p.idParams()[len(p.IDs)-1])
	decls := []jen.Code{
		documented(fmt.Sprintf("%s makes a new %s with the application's own last id. One that was ever used gives runtime.ErrExists.\n", create, p.Name)+
			"The id is trusted, like the user's name: pass a row's key or a UUID, never something that a user typed.").
			Add(txMethod(create)).Params(params...).Params(jen.Id(p.ref), jen.Error()).Block(
			jen.Return(p.collection().refer(id), untypedTx().Dot("CreateWithID").Call(object))),
	}
	if p.g.constantIDs[p.Object] == nil {
		return decls
	}
	trusted := p.g.clientMethods.add("TrustedCreate" + goName(p.Name))
	return append(decls,
		documented(trusted+" makes a new "+p.Name+" without asking the policy, and gives nobody a role.\nIt is the only way to create one whose id the spec spells.").
			Func().Params(jen.Id("c").Op("*").Id("Client")).Id(trusted).Params(append([]jen.Code{jen.Id("ctx").Qual("context", "Context")}, params...)...).Error().Block(
			jen.Return(jen.Id("c").Dot("Client").Dot("TrustedCreate").Call(jen.Id("ctx"), object))))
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
	if ids := o.g.constantIDs[o.Object]; ids != nil {
		fields = append(fields, keyed("Reserved", stringSlice(ids)))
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
