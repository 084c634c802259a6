package lang_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func course(t testing.TB) []byte {
	t.Helper()
	src, err := os.ReadFile("testdata/course.acp")
	if err != nil {
		t.Fatal(err)
	}
	return src
}

func load(t testing.TB, src string) *lang.Policy {
	t.Helper()
	p, err := lang.Load("spec.acp", []byte(src))
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, src)
	}
	return p
}

func join[T any](items []T, show func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = show(item)
	}
	return strings.Join(texts, ", ")
}

// showCond spells out the structure of a condition, using none of its source text.
func showCond(c lang.Cond) string {
	switch c := c.(type) {
	case *lang.Const:
		return fmt.Sprint(c.Value)
	case *lang.Not:
		return "not(" + showCond(c.X) + ")"
	case *lang.And:
		return "and(" + join(c.Parts, showCond) + ")"
	case *lang.Or:
		return "or(" + join(c.Parts, showCond) + ")"
	case *lang.Compare:
		return showOperand(c.X) + []string{"", " == ", " < ", " <= ", " > ", " >= "}[c.Op] + showOperand(c.Y)
	case *lang.InList:
		return showOperand(c.X) + " in [" + join(c.Items, showOperand) + "]"
	case *lang.In:
		return showOperand(c.X) + " in " + showOperand(c.Of)
	case *lang.Overlaps:
		return showOperand(c.X) + " overlaps " + showOperand(c.Y)
	case *lang.IsEmpty:
		return "empty(" + showOperand(c.X) + ")"
	case *lang.IsOn:
		return "on(" + showOperand(c.X) + ")"
	case *lang.HasRole:
		return "role(" + join(c.Holdings, func(h lang.Holding) string { return showRef(h.On) + h.Role.Name }) + ")"
	case *lang.UseLet:
		return "let(" + showRef(c.Of) + c.Let.Name + ")"
	case *lang.Has:
		return showOperand(c.User) + " has " + showCond(c.Role)
	case *lang.Quantifier:
		return map[bool]string{false: "some", true: "every"}[c.Every] + "(" + c.Var.Name + " in " + showOperand(c.Over) + ": " + showCond(c.Body) + ")"
	}
	panic(fmt.Sprintf("unknown condition %T", c))
}

func showOperand(x lang.Operand) string {
	switch x := x.(type) {
	case *lang.TextLit:
		return fmt.Sprintf("%q", x.Value)
	case *lang.IntLit:
		return fmt.Sprint(x.Value)
	case *lang.User:
		return "user"
	case *lang.Subject:
		return "subject"
	case *lang.Value:
		return map[lang.Scalar]string{lang.Text: "text value", lang.Int: "int value"}[x.Type]
	case *lang.Key:
		return fmt.Sprint("key", x.Index)
	case *lang.Bound:
		return "$" + x.Var.Name
	case *lang.ID:
		return fmt.Sprint(showRef(x.Of), "id", x.Index)
	case *lang.ContextValue:
		return "context." + x.Field.Name
	case *lang.Field:
		path := x.Node.Path()
		for _, key := range x.Keys {
			path = strings.Replace(path, "[*]", "["+showOperand(key)+"]", 1)
		}
		return showRef(x.Of) + path
	}
	panic(fmt.Sprintf("unknown operand %T", x))
}

func showRef(r *lang.Ref) string {
	if r == nil {
		return ""
	}
	return showRef(r.From) + r.Object.Name + "(" + join(r.Args, showOperand) + ")."
}

func showClause(c *lang.Clause) string {
	target := ""
	if c.Node != nil {
		target = " " + c.Node.Path()
	} else if c.Role != nil {
		target = " " + c.Role.Name
	}
	return fmt.Sprintf("%s %v%s: %s", c.Rule.Kind, c.Verbs, target, showCond(c.Cond))
}

// describe spells out a model without its positions.
func describe(p *lang.Policy) string {
	var out strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&out, format+"\n", args...) }
	line("policy %s in %q %q", p.Name, p.Bucket, p.Doc)
	for _, f := range p.Context {
		line("context %s %d %q", f.Name, f.Type, f.Doc)
	}
	for _, r := range p.Rules {
		line("rule %q %q", r.Text, r.Doc)
	}
	for _, o := range p.Objects {
		line("object %s %q %v %q", o.Name, o.Key, o.IDs, o.Doc)
		describeNode(o.Root, line)
		for _, layer := range o.Layers {
			line("\tlayer %s", showRef(layer))
		}
		for _, role := range o.Roles {
			line("\trole %s exclusive=%t %q", role.Name, role.Exclusive, role.Doc)
		}
		for _, let := range o.Lets {
			line("\tlet %s = %s %q", let.Name, showCond(let.Cond), let.Doc)
		}
		for _, c := range o.Clauses {
			line("\t%s  // %s", showClause(c), c.Cond.Src().Text)
		}
	}
	for _, test := range p.Tests {
		line("test %q %q", test.Name, test.Doc)
		for _, step := range test.Steps {
			line("\t%s", showStep(step))
		}
	}
	return out.String()
}

func describeNode(n *lang.Node, line func(string, ...any)) {
	line("\tnode %q at %q: %s int=%t %q", n.Path(), n.Key, n.Type, n.OfInt, n.Doc)
	for _, child := range n.Children() {
		describeNode(child, line)
	}
}

func showStep(step lang.Step) string {
	place := func(p lang.Place, role *lang.Role) string {
		text := fmt.Sprintf("%s%q", p.Object.Name, p.IDs)
		if p.Node != nil {
			text += fmt.Sprintf(" /%s%q", p.Node.Path(), p.Keys)
		}
		if role != nil {
			text += " " + role.Name
		}
		return text
	}
	switch s := step.(type) {
	case *lang.GivenData:
		return fmt.Sprintf("%s = %q %t %d", place(s.Place, nil), s.Strings, s.Enabled, s.Count)
	case *lang.GivenRole:
		return fmt.Sprintf("%s = %q", place(s.Place, s.Role), s.Holders)
	case *lang.GivenContext:
		return fmt.Sprintf("context.%s = %q %d %t", s.Field.Name, s.String, s.Int, s.Bool)
	case *lang.GivenDestroyed:
		return place(s.Place, nil) + " destroyed"
	case *lang.ExpectNever:
		return fmt.Sprintf("%q never %s %s %q", s.Users, s.Verb, place(s.Place, s.Role), s.Value)
	case *lang.Expect:
		return fmt.Sprintf("%q %t %s %s %q", s.User, s.Can, s.Verb, place(s.Place, s.Role), s.Value)
	}
	panic(fmt.Sprintf("unknown step %T", step))
}

// everything is the size of random specs that use the whole language.
var everything = func() specgen.Size {
	size := specgen.Large
	size.Groups, size.Life = true, true
	return size
}()
