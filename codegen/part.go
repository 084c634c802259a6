package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// part is the typed client's view of one node. An object and each map get a type of their own;
// other fields have one from package typed.
type part struct {
	*object
	node     *lang.Node
	children []*part
	// ref names the generated type, if there is one. For a map of fields, data and decode name
	// what a read gives and the function that makes it.
	ref, data, decode string
	// accessor names the method that leads here, and names is the scope of the methods of ref.
	accessor string
	names    *scope
}

func (o *object) newPart(n *lang.Node) *part {
	p := &part{object: o, node: n, names: o.g.newScope(refMethods...)}
	stem := goName(o.Name) + pathName(n)
	if n.Parent == nil || n.Type.IsMap() {
		p.ref = o.g.exported.claim(stem+"Ref", declOf(n))
	}
	if n.Type.IsMap() && n.Entry == nil {
		p.data, p.decode = o.g.exported.claim(stem+"Data", declOf(n)), o.g.private.fresh("decode"+stem)
	}
	for _, below := range n.Children() {
		child := o.newPart(below)
		if child.accessor = "Entry"; !below.IsEntry() {
			child.accessor = p.names.claim(goName(below.Name), below.Decl)
		}
		p.children = append(p.children, child)
	}
	return p
}

func (p *part) scalar() jen.Code {
	if p.node.OfInt {
		return jen.Int64()
	}
	return jen.String()
}

// leaf returns, for what is not a map, the name of its type in package typed, that type,
// the type of its value, and its decoder.
func (p *part) leaf() (name string, handle, value, decoder jen.Code) {
	switch t := p.node.Type; {
	case t == crdt.Register:
		return "Register", typed("Register").Types(p.scalar()), p.scalar(), typed("Value").Types(p.scalar())
	case t == crdt.MVRegister:
		return "MVRegister", typed("MVRegister").Types(p.scalar()), jen.Index().Add(p.scalar()), typed("Values").Types(p.scalar())
	case t.IsSet():
		return "Set", typed("Set"), jen.Index().String(), typed("Elements")
	case t.IsFlag():
		return "Flag", typed("Flag"), jen.Bool(), typed("Enabled")
	default:
		return crdtNames[t], typed(crdtNames[t]), jen.Int64(), typed("Count")
	}
}

func (p *part) handle() jen.Code {
	if p.ref != "" {
		return jen.Id(p.ref)
	}
	_, handle, _, _ := p.leaf()
	return handle
}

// wrap turns a typed.Ref into the part's type, and unwrap turns the receiver back.
func (p *part) wrap(ref jen.Code) jen.Code {
	if !p.node.Type.IsMap() {
		_, handle, _, _ := p.leaf()
		ref = jen.Add(handle).Call(ref)
	}
	if p.ref == "" {
		return ref
	}
	return jen.Id(p.ref).Values(ref)
}

func (p *part) unwrap() *jen.Statement {
	if p.node.Type.IsMap() {
		return jen.Id("r").Dot("ref")
	}
	embedded, _, _, _ := p.leaf()
	return typed("Ref").Call(jen.Id("r").Dot(embedded))
}

// value returns the type that the part's data decodes to, and its decoder.
func (p *part) value() (value, decoder jen.Code) {
	switch {
	case p.data != "":
		return jen.Id(p.data), jen.Id(p.decode)
	case p.node.Entry != nil:
		value, decoder = p.children[0].valueAlone()
		return jen.Map(jen.String()).Add(value), typed("Entries").Call(decoder)
	}
	_, _, value, decoder = p.leaf()
	return value, decoder
}

// valueAlone is value for where no field around it tells whether entries were withheld.
func (p *part) valueAlone() (value, decoder jen.Code) {
	if value, decoder = p.value(); p.node.Entry != nil {
		return typed("Shown").Types(value), typed("Marked").Call(decoder)
	}
	return value, decoder
}

func (p *part) refMethod(name string, doc ...string) *jen.Statement {
	return documented(doc...).Func().Params(jen.Id("r").Id(p.ref)).Id(name)
}

// declarations returns the types and methods of the part and of all beneath it.
func (p *part) declarations() []jen.Code {
	if p.ref == "" {
		return nil
	}
	head := documented(fmt.Sprintf("%s is one %s in a transaction.", p.ref, spell.Node(p.node)) + whyNoDelete(p.node)).Type().Id(p.ref)
	if !p.node.Type.IsMap() {
		_, handle, _, _ := p.leaf()
		return []jen.Code{head.Struct(handle)}
	}
	decls := append([]jen.Code{head.Struct(jen.Id("ref").Add(typed("Ref")))}, p.accessors()...)
	value, decoder := p.valueAlone()
	decls = append(decls, p.refMethod("Read", "Read returns what the user may see. It is refused if the rules could show nothing.").
		Params().Params(value, jen.Error()).Block(jen.Return(typed("Read").Call(p.unwrap(), decoder))))
	if p.node.Deletable() {
		decls = append(decls, p.refMethod("Delete", "Delete removes all the data in it.").Params().Error().Block(jen.Return(p.unwrap().Dot("Delete").Call())))
	}
	decls = append(decls, p.refMethod("Locate", "Locate implements typed.Located.").Params().Add(rt("Location")).Block(jen.Return(p.unwrap().Dot("Locate").Call())))
	if p.data != "" {
		decls = append(decls, p.dataDeclarations()...)
	}
	for _, child := range p.children {
		decls = append(decls, child.declarations()...)
	}
	return decls
}

// whyNoDelete is a sentence that names what keeps a map from being deleted, or "".
func whyNoDelete(n *lang.Node) string {
	if !n.Type.IsMap() || n.Deletable() {
		return ""
	}
	obstacle := firstIndelible(n)
	if obstacle == nil {
		return fmt.Sprintf("\nIt has no Delete, because nothing can be deleted from the gmap %s.", spell.Node(n.Parent))
	}
	return fmt.Sprintf("\nIt has no Delete, because the %s %s cannot be deleted.", obstacle.Type, spell.Node(obstacle))
}

func firstIndelible(n *lang.Node) *lang.Node {
	if !n.Type.Resettable() {
		return n
	}
	for _, child := range n.Children() {
		if found := firstIndelible(child); found != nil {
			return found
		}
	}
	return nil
}

// refMethods are reserved on every type, so that giving an object its first role renames no field.
var refMethods = append([]string{"Read", "Delete", "Locate", "Grant", "Revoke", "SetRoles", "Inspect"}, vetMethods...)

func (p *part) accessors() []jen.Code {
	var methods []jen.Code
	for _, child := range p.children {
		n := child.node
		name, doc, param, key := child.accessor, "refers to the entry under key.", jen.Id("key").String(), jen.Id("key")
		if !n.IsEntry() {
			doc = fmt.Sprintf("refers to the %s %s.", n.Type, n.Name)
			param, key = jen.Null(), jen.Lit(n.Key)
		}
		methods = append(methods, p.refMethod(name, name+" "+doc, n.Doc).Params(param).Add(child.handle()).Block(
			jen.Return(child.wrap(p.unwrap().Dot("Entry").Call(key, crdtType(n.Type))))))
	}
	return methods
}

func (p *part) dataDeclarations() []jen.Code {
	var fields, decoded []jen.Code
	for _, child := range p.children {
		n := child.node
		value, decoder := child.value()
		fields = append(fields, comment(n.Doc), jen.Id(goName(n.Name)).Add(typed("Shown")).Types(value))
		decoded = append(decoded, keyed(goName(n.Name), typed("Field").Call(jen.Id("d"), jen.Id("v"), jen.Lit(n.Key), crdtType(n.Type), decoder)))
	}
	return []jen.Code{
		documented(fmt.Sprintf("%s is what a user may see of one %s.", p.data, spell.Node(p.node))).Type().Id(p.data).Struct(fields...),
		jen.Line().Func().Id(p.decode).Params(jen.Id("d").Op("*").Add(typed("Decoder")), jen.Id("v").Op("*").Qual(crdtPkg, "Value")).
			Id(p.data).Block(jen.Return(jen.Id(p.data).Add(multiline(decoded...)))),
	}
}
