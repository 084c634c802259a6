package codegen

import (
	"fmt"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// object is the private side of one type of object: its definition, and the type whose methods decide on it.
type object struct {
	*lang.Object
	g *generator
	// definition, rules and at name the LayerDefinition, the type, and the method of requestHop that looks one up.
	definition, rules, at string

	// root, roleType and roleConstants are the object's side in the typed client.
	root          *part
	roleType      string
	roleConstants []string

	// methods is the scope of the methods of rules, and helperNames has those for layers, ids, roles, fields and lets.
	methods     *scope
	helperNames map[string]string
}

func (g *generator) newObject(o *lang.Object) *object {
	name := privateName(o.Name)
	return &object{
		Object: o, g: g, helperNames: map[string]string{},
		definition: g.private.fresh(name + "Definition"),
		rules:      g.private.fresh(name + "Rules"),
		at:         g.private.fresh("at" + goName(o.Name)),
		methods:    g.newScope("request", "user", "context", "layers", "self", "decide"),
	}
}

func (o *object) method(name string) *jen.Statement {
	return jen.Func().Params(jen.Id("r").Id(o.rules)).Id(name)
}

// atMethod writes the method of requestHop that goes to an object of this type.
func (o *object) atMethod() jen.Code {
	params := o.idParams()
	args := []jen.Code{jen.Id(o.definition)}
	var declared []jen.Code
	for _, param := range params {
		args, declared = append(args, jen.Id(param)), append(declared, jen.Id(param))
	}
	signature := jen.Null()
	if len(declared) > 0 {
		signature = jen.List(declared...).Add(rt("Text"))
	}
	return jen.Line().Func().Params(jen.Id("r").Id("requestHop")).Id(o.at).Params(signature).Id(o.rules).Block(
		jen.Id("r").Dot("self").Op("=").Id("r").Dot("self").Dot("Lookup").Call(args...),
		jen.Return(jen.Id(o.rules).Values(jen.Id("request").Call(jen.Id("r")))),
	)
}

// idParams names parameters for the ids. The suffix keeps them clear of keywords, imports and our locals.
func (o *object) idParams() []string {
	locals := o.g.newScope()
	params := make([]string, len(o.IDs))
	for i, id := range o.IDs {
		params[i] = locals.fresh(privateName(id) + "ID")
	}
	return params
}

func (o *object) definitionVar() jen.Code {
	fields := []jen.Code{
		keyed("Name", jen.Lit(o.Name)), keyed("Bucket", jen.Id("bucket")), keyed("Key", jen.Lit(o.Key)),
		keyed("Data", rt("Shape").Add(shape(o.Root))),
	}
	listRoles := func(field string, belongs func(*lang.Role) bool) {
		var names []string
		for _, role := range o.Roles {
			if belongs(role) {
				names = append(names, role.Name)
			}
		}
		if len(names) > 0 {
			fields = append(fields, keyed(field, stringSlice(names)))
		}
	}
	listRoles("Roles", func(*lang.Role) bool { return true })
	listRoles("Exclusive", func(role *lang.Role) bool { return role.Exclusive })
	listRoles("Restrictive", func(role *lang.Role) bool { return o.g.roleUses[role].Closes })
	listRoles("Bans", func(role *lang.Role) bool { return o.g.roleUses[role].Ban() })
	listRoles("Shields", func(role *lang.Role) bool { return o.g.roleUses[role].Shields })
	fields = append(fields, o.lifeFields()...)
	var actions []string
	for _, verb := range o.CustomVerbs {
		actions = append(actions, verb.Name)
	}
	if actions != nil {
		fields = append(fields, keyed("Actions", stringSlice(actions)))
	}
	if len(o.Parents) > 0 {
		fields = append(fields, keyed("Parents", o.parents()))
	}
	if len(o.Layers) > 0 {
		fields = append(fields, keyed("Layers", o.layersFunc()))
	}
	return documented(fmt.Sprintf("%s declares %s.", o.definition, o.Name), o.Doc).
		Var().Id(o.definition).Op("=").Add(rt("Define")).Call(rt("Declaration").Add(multiline(fields...)))
}

func (o *object) layersFunc() jen.Code {
	layers := make([]jen.Code, len(o.Layers))
	for i, layer := range o.Layers {
		layers[i] = (&conditions{object: o}).follow(layer).Dot("self")
	}
	return jen.Func().Params(jen.Id("self").Op("*").Add(rt("Layer"))).Index().Op("*").Add(rt("Layer")).Block(
		o.rulesOfSelf(),
		jen.Return(jen.Index().Op("*").Add(rt("Layer")).Values(layers...)),
	)
}

func (o *object) rulesOfSelf() jen.Code {
	return jen.Id("r").Op(":=").Id(o.rules).Values(jen.Id("request").Values(keyed("self", jen.Id("self"))))
}

// parents gives each parent by its ids, since a definition that looked one up would depend on itself.
func (o *object) parents() jen.Code {
	parents := make([]jen.Code, len(o.Parents))
	for i, parent := range o.Parents {
		var registers []string
		for _, arg := range parent.Args {
			if field, ok := arg.(*lang.Field); ok {
				registers = append(registers, field.Node.Path())
			}
		}
		ids := jen.Func().Params(jen.Id("self").Op("*").Add(rt("Layer"))).Index().Add(rt("Text")).Block(
			o.rulesOfSelf(), jen.Return(jen.Index().Add(rt("Text")).Values((&conditions{object: o}).ids(parent)...)))
		parents[i] = multiline(keyed("Registers", stringSlice(registers)), keyed("IDs", ids))
	}
	return jen.Index().Add(rt("Parent")).Values(parents...)
}

func shape(n *lang.Node) *jen.Statement {
	var parts []jen.Code
	if n.Parent != nil && !n.IsEntry() {
		if parts = append(parts, keyed("Name", jen.Lit(n.Name))); n.Key != n.Name {
			parts = append(parts, keyed("Key", jen.Lit(n.Key)))
		}
	}
	if parts = append(parts, keyed("Type", crdtType(n.Type))); n.OfInt {
		parts = append(parts, keyed("OfInt", jen.True()))
	}
	if n.Entry != nil {
		parts = append(parts, keyed("Entry", jen.Op("&").Add(rt("Shape"), shape(n.Entry))))
	}
	if len(n.Fields) > 0 {
		fields := make([]jen.Code, len(n.Fields))
		for i, field := range n.Fields {
			fields[i] = shape(field)
		}
		parts = append(parts, keyed("Fields", jen.Index().Add(rt("Shape"), multiline(fields...))))
	}
	return jen.Values(parts...)
}

var crdtNames = map[crdt.Type]string{
	crdt.Counter: "Counter", crdt.Set: "Set", crdt.Register: "Register", crdt.MVRegister: "MVRegister", crdt.GMap: "GMap",
	crdt.RWSet: "RWSet", crdt.Map: "Map", crdt.FatCounter: "FatCounter", crdt.EWFlag: "EWFlag", crdt.Flag: "Flag",
}

func crdtType(t crdt.Type) *jen.Statement { return jen.Qual(crdtPkg, crdtNames[t]) }

// verbName is the name of the runtime's constant for a verb.
func verbName(v lang.Verb) string {
	if v == lang.Custom {
		return "Perform"
	}
	return strings.ToUpper(v.String()[:1]) + v.String()[1:]
}
