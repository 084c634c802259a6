package codegen

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// nameHelpers names a method for all that the object declares, used or not.
// That way a rule in one object changes nothing in the code of another.
func (o *object) nameHelpers() {
	for _, layer := range o.directLayers() {
		o.nameHelper(layerID(layer), privateName(layer.Object.Name))
	}
	for _, id := range o.IDs {
		o.nameHelper("id "+id, privateName(id)+"ID")
	}
	for _, role := range o.Roles {
		o.nameHelper("role "+role.Name, privateName(role.Name))
	}
	for _, field := range o.Root.Fields {
		o.nameHelper("field "+field.Name, privateName(field.Name))
	}
	for _, let := range o.Lets {
		if let.Inherited {
			o.nameHelper(letID(let, isTrue), "inherits"+goName(let.Name))
		} else {
			o.nameHelper(letID(let, isTrue), privateName(let.Name))
		}
		if !isSolved(let) {
			o.nameHelper(letID(let, mayBe), "maybe"+goName(let.Name))
		}
	}
}

// nameHelper names the method that does what id says. The first word of id is the kind of method.
func (o *object) nameHelper(id, wish string) {
	// A private name could be that of a method of request, which this one would hide.
	if o.methods.reserved[wish] || o.g.private.reserved[wish] || token.IsKeyword(wish) {
		kind, _, _ := strings.Cut(id, " ")
		wish += goName(kind)
	}
	for o.g.private.reserved[wish] {
		wish += "_"
	}
	o.helperNames[id] = o.methods.fresh(wish)
}

func (o *object) layerMethod(ref *lang.Ref) string    { return o.helperNames[layerID(ref)] }
func (o *object) idMethod(index int) string           { return o.helperNames["id "+o.IDs[index]] }
func (o *object) roleMethod(role *lang.Role) string   { return o.helperNames["role "+role.Name] }
func (o *object) fieldMethod(field *lang.Node) string { return o.helperNames["field "+field.Name] }

func (o *object) directLayers() []*lang.Ref {
	return slices.DeleteFunc(slices.Concat(o.Layers, o.Parents), func(layer *lang.Ref) bool { return layer.From != nil })
}

// helpers writes the methods that nameHelpers has named.
func (o *object) helpers() []jen.Code {
	var getters []jen.Code
	getter := func(name string, result, value jen.Code) {
		getters = append(getters, o.method(name).Params().Add(result).Values(jen.Return(value)))
	}
	self := func() *jen.Statement { return jen.Id("r").Dot("self") }
	for _, layer := range o.directLayers() {
		getter(o.layerMethod(layer), jen.Id(o.g.objects[layer.Object].rules), (&conditions{object: o}).lookUp(layer))
	}
	for i := range o.IDs {
		getter(o.idMethod(i), rt("Text"), self().Dot("ID").Call(jen.Lit(i)))
	}
	for _, role := range o.Roles {
		getter(o.roleMethod(role), rt("Truth"), self().Dot("Role").Call(jen.Lit(role.Name)))
	}
	for _, field := range o.Root.Fields {
		getter(o.fieldMethod(field), rt("Data"), self().Dot("Data").Call(crdtType(o.Root.Type)).Dot("Field").Call(jen.Lit(field.Key), crdtType(field.Type)))
	}
	methods := append([]jen.Code{jen.Line()}, getters...)
	for _, let := range o.Lets {
		methods = append(methods, o.letMethods(let)...)
	}
	return methods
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
