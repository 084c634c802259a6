package codegen

import (
	"fmt"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// claimClientNames settles every name that the spec's own names yield, so that any other can be offered.
func (g *generator) claimClientNames() {
	for _, o := range g.policy.Objects {
		for _, id := range o.IDs {
			if g.idTypes[id] == "" {
				g.idTypes[id] = g.exported.claim(goName(id)+"ID", lang.Decl{Name: id, Pos: o.Pos})
			}
		}
	}
	for _, declared := range g.policy.Objects {
		o := g.objects[declared]
		o.root = o.newPart(o.Root)
		o.root.accessor = g.txMethods.claim(goName(o.Name), o.Decl)
		o.claimRoleNames()
	}
}

// clientFile writes the typed client.
func (g *generator) clientFile() *jen.File {
	f := g.newFile()
	addAll(f, g.clientType())
	f.Add(g.whoMethod())
	addAll(f, txType())
	addAll(f, g.idTypeDecls())
	decls := map[*lang.Object][]jen.Code{}
	for _, o := range g.policy.Objects {
		root := g.objects[o].root
		decls[o] = slices.Concat([]jen.Code{root.txAccessor()}, root.declarations(), root.lifeDeclarations(), root.roleDeclarations(), root.actionMethods())
	}
	// These add their names last, and in an order that moving a declaration does not change.
	for _, o := range slices.SortedFunc(slices.Values(g.policy.Objects), func(a, b *lang.Object) int { return strings.Compare(a.Name, b.Name) }) {
		root := g.objects[o].root
		decls[o] = slices.Concat(decls[o], root.givenIDDeclarations(), root.filterDeclarations())
	}
	for _, o := range g.policy.Objects {
		addAll(f, decls[o])
	}
	return f
}

// txAccessor writes the method of Tx that refers to an object.
func (p *part) txAccessor() jen.Code {
	params, object := p.typedIDs()
	return documented(fmt.Sprintf("%s refers to the object at %q. It reads nothing yet.", p.accessor, p.Key), p.Doc).
		Add(txMethod(p.accessor)).Params(params...).Id(p.ref).Block(
		jen.Return(p.wrap(typed("Object").Call(untypedTx(), object))))
}

func typed(name string) *jen.Statement { return jen.Qual(typedPkg, name) }

func ofContext(name string) *jen.Statement { return jen.Op("*").Add(rt(name)).Types(jen.Id("Context")) }

func (g *generator) clientType() []jen.Code {
	return slices.Concat([]jen.Code{
		comment("Client runs transactions under the policy. It is safe for concurrent use.").Line().Type().Id("Client").Struct(ofContext("Client")),
		documented("NewClient returns a client that enforces the policy on store.").
			Func().Id("NewClient").Params(jen.Id("store").Add(rt("Store")), jen.Id("options").Op("...").Add(rt("Option"))).Op("*").Id("Client").Block(
			jen.Return(jen.Op("&").Id("Client").Values(rt("NewClient").Call(jen.Id("store"), jen.Id("DecisionProcedure").Values(), jen.Id("options").Op("..."))))),
	},
		g.runners("Transact", "It commits if fn returns nil and no write was refused.\n"+
			"After a conflict with another transaction fn runs again. Never call Transact inside fn: pass tx on."),
		g.runners("View", "It is for a function that only reads, and takes fewer messages.\nA write fails, and fn may run twice."))
}

// runners wraps a method of the runtime's client twice: with a Context and, unless one is required, without.
func (g *generator) runners(name, behaviour string) []jen.Code {
	method := func(name, doc string, with ...jen.Code) *jen.Statement {
		params := append([]jen.Code{jen.Id("ctx").Qual("context", "Context"), jen.Id("user").String()}, with...)
		return documented(name + " " + doc).Func().Params(jen.Id("c").Op("*").Id("Client")).Id(name).
			Params(append(params, jen.Id("fn").Func().Params(jen.Op("*").Id("Tx")).Error())...).Error()
	}
	withContext := func(doc string) jen.Code {
		return method(name+"With", doc, jen.Id("with").Id("Context")).Block(
			jen.Return(jen.Id("c").Dot("Client").Dot(name).Call(jen.Id("ctx"), jen.Id("user"), jen.Id("with"),
				jen.Func().Params(jen.Id("tx").Add(ofContext("Tx"))).Error().Block(jen.Return(jen.Id("fn").Call(jen.Op("&").Id("Tx").Values(jen.Id("tx"))))))))
	}
	if g.requiresContext() {
		return []jen.Code{withContext("runs fn as user, with a Context for the rules to test. " + behaviour)}
	}
	return []jen.Code{
		method(name, "runs fn as user, with the zero Context. "+behaviour).Block(
			jen.Return(jen.Id("c").Dot(name+"With").Call(jen.Id("ctx"), jen.Id("user"), jen.Id("Context").Values(), jen.Id("fn")))),
		withContext("is " + name + " with a Context for the rules to test."),
	}
}

func txMethod(name string) *jen.Statement {
	return jen.Func().Params(jen.Id("tx").Op("*").Id("Tx")).Id(name)
}

func txType() []jen.Code {
	return []jen.Code{
		documented("Tx is a transaction on behalf of one user, for one goroutine. A refused write dooms it; a refused read does not.").
			Type().Id("Tx").Struct(jen.Id("untyped").Add(ofContext("Tx"))),
		documented("May reports whether all that try does with tx would be allowed, and writes none of it.\nWithin try, each step sees the earlier ones, but a pretended write opens nothing for reading.").
			Add(txMethod("May")).Params(jen.Id("try").Func().Params().Error()).Params(jen.Bool(), jen.Error()).Block(
			jen.Return(untypedTx().Dot("May").Call(jen.Id("try")))),
		documented("Preload fetches several objects or fields in one message, ahead of reading them.").
			Add(txMethod("Preload")).Params(jen.Id("parts").Op("...").Add(typed("Located"))).Error().Block(
			jen.Return(untypedTx().Dot("Preload").Call(typed("Locations").Call(jen.Id("parts")).Op("...")))),
		documented("Untyped returns the same transaction, under the same policy, for raw CRDT operations.").
			Add(txMethod("Untyped")).Params().Add(ofContext("Tx")).Block(jen.Return(untypedTx())),
	}
}

// idTypeDecls declares one type for each name of an id, since layers too match ids by name.
func (g *generator) idTypeDecls() []jen.Code {
	var decls []jen.Code
	declared := map[string]bool{}
	for _, o := range g.policy.Objects {
		for _, id := range o.IDs {
			if name := g.idTypes[id]; !declared[id] {
				declared[id] = true
				decls = append(decls, documented(fmt.Sprintf("%s fills {%s} in a key. It is any string but \"\".", name, id)).Type().Id(name).String())
			}
		}
	}
	return decls
}

// typedIDs returns parameters for the object's ids, and the crdt.Object that they name.
func (o *object) typedIDs() (params []jen.Code, object jen.Code) {
	var args []jen.Code
	for i, param := range o.idParams() {
		params = append(params, jen.Id(param).Id(o.g.idTypes[o.IDs[i]]))
		args = append(args, jen.String().Call(jen.Id(param)))
	}
	return params, jen.Id(o.definition).Dot("Object").Call(args...)
}
