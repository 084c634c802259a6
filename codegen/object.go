package codegen

import (
	"fmt"
	"go/token"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// object is the private side of one type of object: its definition, and the type whose methods decide on it.
type object struct {
	*lang.Object
	g *generator
	// definition, rules and at name the LayerDefinition, the type, and the method of request that looks one up.
	definition, rules, at string

	// lookedUp is whether anything calls the method at.
	lookedUp bool

	methods *scope
	// helpers are the methods for layers, fields, roles and lets, made when something first uses them.
	helpers     []jen.Code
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

// helper returns the name of the method that does what id says, and has write make it the first time.
// The first word of id is the kind of method.
func (o *object) helper(id, wish string, write func(name string) jen.Code) string {
	name, made := o.helperNames[id]
	if !made {
		// A private name could be that of a method of request, which this one would hide.
		if o.methods.reserved[wish] || o.g.private.reserved[wish] || token.IsKeyword(wish) {
			kind, _, _ := strings.Cut(id, " ")
			wish += goName(kind)
		}
		for o.g.private.reserved[wish] {
			wish += "_"
		}
		name = o.methods.fresh(wish)
		o.helperNames[id] = name
		code := write(name)
		o.helpers = append(o.helpers, code)
	}
	return name
}

// getter writes a one-line method.
func (o *object) getter(name string, result, value jen.Code) jen.Code {
	return jen.Line().Add(o.method(name)).Params().Add(result).Block(jen.Return(value))
}

func (o *object) roleMethod(role *lang.Role) string {
	return o.helper("role "+role.Name, privateName(role.Name), func(name string) jen.Code {
		return o.getter(name, rt("Truth"), jen.Id("r").Dot("self").Dot("Role").Call(jen.Lit(role.Name)))
	})
}

func (o *object) idMethod(index int) string {
	return o.helper("id "+o.IDs[index], privateName(o.IDs[index])+"ID", func(name string) jen.Code {
		return o.getter(name, rt("Text"), jen.Id("r").Dot("self").Dot("ID").Call(jen.Lit(index)))
	})
}

// fieldMethod names the method that gives one of the object's own fields.
func (o *object) fieldMethod(field *lang.Node) string {
	return o.helper("field "+field.Name, privateName(field.Name), func(name string) jen.Code {
		data := jen.Id("r").Dot("self").Dot("Data").Call(crdtType(o.Root.Type))
		return o.getter(name, rt("Data"), data.Dot("Field").Call(jen.Lit(field.Key), crdtType(field.Type)))
	})
}

// layerID tells apart the direct layers of an object, whose arguments are its own ids, strings and registers.
// It is empty for a look-up with any other argument.
func layerID(ref *lang.Ref) string {
	id := "layer " + ref.Object.Name
	for _, arg := range ref.Args {
		switch arg := arg.(type) {
		case *lang.TextLit:
			id += fmt.Sprintf(" %q", arg.Value)
		case *lang.ID:
			if arg.Of != nil {
				return ""
			}
			id += fmt.Sprintf(" %d", arg.Index)
		case *lang.Field:
			if arg.Of != nil || len(arg.Keys) > 0 {
				return ""
			}
			id += " ." + arg.Node.Path()
		default:
			return ""
		}
	}
	return id
}

// layerMethod names the method that follows ref, whose arguments are read inside o.
func (o *object) layerMethod(ref *lang.Ref) string {
	id := layerID(ref)
	if id == "" {
		id = fmt.Sprint("layer ", ref.Object.Name, ref.Pos)
	}
	return o.helper(id, privateName(ref.Object.Name), func(name string) jen.Code {
		return o.getter(name, jen.Id(o.g.objects[ref.Object].rules), (&conditions{object: o}).lookUp(ref))
	})
}

// atMethod writes the method of request that goes to an object of this type.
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
	return jen.Line().Func().Params(jen.Id("r").Id("request")).Id(o.at).Params(signature).Id(o.rules).Block(
		jen.Id("r").Dot("self").Op("=").Id("r").Dot("self").Dot("Lookup").Call(args...),
		jen.Return(jen.Id(o.rules).Values(jen.Id("r"))),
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
	listRoles("Restrictive", func(role *lang.Role) bool { return o.g.restrictive[role] })
	if len(o.Layers) > 0 {
		fields = append(fields, keyed("Layers", o.layersFunc()))
	}
	return documented(fmt.Sprintf("%s declares %s.", o.definition, o.Name), o.Doc).
		Var().Id(o.definition).Op("=").Add(rt("Define")).Call(rt("Declaration").Add(multiline(fields...)))
}

func (o *object) layersFunc() jen.Code {
	layers := make([]jen.Code, len(o.Layers))
	for i, layer := range o.Layers {
		layers[i] = (&conditions{object: o}).follow(layer, true).Dot("self")
	}
	return jen.Func().Params(jen.Id("self").Op("*").Add(rt("Layer"))).Index().Op("*").Add(rt("Layer")).Block(
		jen.Id("r").Op(":=").Id(o.rules).Values(jen.Id("request").Values(keyed("self", jen.Id("self")))),
		jen.Return(jen.Index().Op("*").Add(rt("Layer")).Values(layers...)),
	)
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

func verbName(v lang.Verb) string { return strings.ToUpper(v.String()[:1]) + v.String()[1:] }
