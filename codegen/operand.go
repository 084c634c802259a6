package codegen

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// operand is a value in Go: a plain string, int64 or bool, or else a runtime.Text or runtime.Int.
type operand struct {
	code   jen.Code
	scalar lang.Scalar
	// plain spells a plain value, and literal is set if that is a constant.
	plain   string
	literal lang.Operand
}

// boxed returns the operand as a runtime.Text or runtime.Int.
func (x operand) boxed() *jen.Statement {
	switch {
	case x.plain == "":
		return jen.Add(x.code)
	case x.scalar == lang.Int:
		return rt("IntOf").Call(x.code)
	}
	return rt("TextOf").Call(x.code)
}

// parameter is what a decision is told about the action: a key by its index, or one of the others.
type parameter int

const (
	textValue parameter = -1 - iota
	intValue
	subject
)

func (p parameter) name() string {
	switch p {
	case textValue, intValue:
		return "value"
	case subject:
		return "subject"
	case 0:
		return "key"
	}
	return "key" + strconv.Itoa(int(p)+1)
}

func (c *conditions) operand(x lang.Operand) operand {
	out := operand{scalar: x.Scalar()}
	use := func(p parameter) {
		c.used[p] = true
		out.code, out.plain = jen.Id(p.name()), p.name()
	}
	switch x := x.(type) {
	case *lang.TextLit:
		out.code, out.plain, out.literal = jen.Lit(x.Value), strconv.Quote(x.Value), x
	case *lang.IntLit:
		out.code, out.plain, out.literal = number(x.Value), strconv.FormatInt(x.Value, 10), x
	case *lang.User:
		out.code, out.plain = jen.Id("r").Dot("user"), "r.user"
	case *lang.ContextValue:
		name := c.g.context[x.Field]
		out.code, out.plain = jen.Id("r").Dot("context").Dot(name), "r.context."+name
	case *lang.Bound:
		name := c.bound[slices.IndexFunc(c.bound, func(b binding) bool { return b.variable == x.Var })].name
		out.code, out.plain = jen.Id(name), name
	case *lang.Subject:
		use(subject)
	case *lang.Key:
		use(parameter(x.Index))
	case *lang.Value:
		if x.Type == lang.Int {
			use(intValue)
		} else {
			use(textValue)
		}
	case *lang.ID:
		out.code = c.follow(x.Of).Dot(c.target(x.Of).idMethod(x.Index)).Call()
	case *lang.Field:
		if out.scalar == lang.Int {
			out.code = c.data(x).Dot("Int").Call()
		} else {
			out.code = c.data(x).Dot("Text").Call()
		}
	default:
		panic(fmt.Sprintf("codegen: unknown operand %T", x))
	}
	return out
}

// data returns the runtime.Data of a field.
func (c *conditions) data(field *lang.Field) *jen.Statement { return c.node(field, field.Node) }

func (c *conditions) node(field *lang.Field, n *lang.Node) *jen.Statement {
	switch {
	case n.Parent == nil:
		return c.follow(field.Of).Dot("self").Dot("Data").Call(crdtType(n.Type))
	case n.IsEntry():
		key := c.operand(field.Keys[n.KeyCount()-1])
		return c.node(field, n.Parent).Dot("Entry").Call(key.boxed(), crdtType(n.Type))
	case n.Parent.Parent == nil:
		return c.follow(field.Of).Dot(c.target(field.Of).fieldMethod(n)).Call()
	}
	return c.node(field, n.Parent).Dot("Field").Call(jen.Lit(n.Key), crdtType(n.Type))
}

// target returns the object that ref leads to.
func (c *conditions) target(ref *lang.Ref) *object {
	if ref == nil {
		return c.object
	}
	return c.g.objects[ref.Object]
}

// follow returns the rules value of the object that ref leads to. Layers get a method, and look-ups are written out.
func (c *conditions) follow(ref *lang.Ref) *jen.Statement {
	if ref == nil {
		return jen.Id("r")
	}
	if method := c.target(ref.From).layerMethod(ref); method != "" {
		return c.follow(ref.From).Dot(method).Call()
	}
	if ref.From != nil {
		panic("codegen: " + ref.Text + " is no layer of " + ref.From.Object.Name)
	}
	return c.lookUp(ref)
}

func (c *conditions) lookUp(ref *lang.Ref) *jen.Statement {
	return jen.Id("requestHop").Call(jen.Id("r").Dot("request")).Dot(c.target(ref).at).Call(c.ids(ref)...)
}

func (c *conditions) ids(ref *lang.Ref) []jen.Code {
	ids := make([]jen.Code, len(ref.Args))
	for i, arg := range ref.Args {
		ids[i] = c.operand(arg).boxed()
	}
	return ids
}
