package codegen

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// filterDeclarations returns the filter of an object with ids, and the options that only it or a listing takes.
func (p *part) filterDeclarations() []jen.Code {
	if len(p.IDs) == 0 {
		return nil
	}
	c, filter := p.collection(), p.g.txMethods.add("Filter"+goName(p.Name))
	decls := []jen.Code{
		documented(filter+" returns those of the given objects of which the user may read something, in the order given.\n"+
			"It takes the options of a listing, such as an action to ask for in place of reading.").
			Add(txMethod(filter)).Params(append(c.params, jen.Id("ids").Index().Id(c.idType), listOptions())...).
			Params(jen.Index().Id(p.ref), jen.Error()).Block(
			jen.Return(typed("Filter").Call(untypedTx(), jen.Id(p.definition), c.scope(), jen.Id("ids"), jen.Id("options"), c.referFunc()))),
	}
	// A created object has these for its listing.
	if !p.Created {
		decls = append(decls, c.idMethod(p.names.add("ID")))
		for _, verb := range p.CustomVerbs {
			decls = append(decls, actionOption(p.g.exported.add(p.actionName(verb)), filter, verb))
		}
	}
	return append(decls, p.whereOptions()...)
}

func (o *object) actionName(verb *lang.CustomVerb) string {
	return goName(o.Name) + "Action" + goName(verb.Name)
}

func actionOption(name, call string, verb *lang.CustomVerb) jen.Code {
	return documented(fmt.Sprintf("%s has %s give the objects that the user may %s.", name, call, verb.Name)).
		Const().Id(name).Add(rt("Action")).Op("=").Lit(verb.Name)
}

// whereOptions returns an option for each register that chooses a layer. An entry of a map has no name to give it.
func (o *object) whereOptions() (decls []jen.Code) {
	type chooser struct {
		node *lang.Node
		id   string
	}
	choosers := map[string]chooser{}
	for _, layer := range slices.Concat(o.Parents, o.Layers) {
		for i, arg := range layer.Args {
			if field, ok := arg.(*lang.Field); ok && layer.From == nil && len(field.Keys) == 0 && choosers[field.Node.Path()].node == nil {
				choosers[field.Node.Path()] = chooser{field.Node, layer.Object.IDs[i]}
			}
		}
	}
	for _, path := range slices.Sorted(maps.Keys(choosers)) {
		c := choosers[path]
		name := o.g.exported.add(goName(o.Name) + "Where" + pathName(c.node))
		decls = append(decls,
			documented(fmt.Sprintf("%s keeps the objects in which %s is id, if the user may read it. \"\" asks for those with none.", name, spell.Node(c.node))).
				Func().Id(name).Params(jen.Id("id").Id(o.g.idTypes[c.id])).Add(rt("ListOption")).Block(
				jen.Return(rt("Where").Call(jen.Id(o.definition), jen.Lit(path), jen.String().Call(jen.Id("id"))))))
	}
	return decls
}
