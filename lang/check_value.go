package lang

import (
	"maps"
	"strconv"

	"github.com/acgregate/acgen/internal/syntax"
)

// value is a checked operand. What is true or false has a cond, a list has items, and the rest an operand.
// A value with none of them is faulty, and has been reported.
type value struct {
	Source
	operand Operand
	cond    Cond
	isList  bool
	items   []value
}

func valueOf(x Operand) value {
	v := value{Source: x.Src(), operand: x}
	if x.Scalar() == Bool {
		v.cond = &IsOn{v.Source, x}
	}
	return v
}

func truthOf(c Cond) value { return value{Source: c.Src(), cond: c} }

func (v value) faulty() bool { return v.operand == nil && v.cond == nil && !v.isList }

func (v value) scalar() Scalar {
	switch {
	case v.cond != nil:
		return Bool
	case v.operand != nil:
		return v.operand.Scalar()
	}
	return 0
}

func (v value) isRole() bool {
	switch c := v.cond.(type) {
	case *HasRole:
		return true
	case *UseLet:
		return c.Let.Inherited
	}
	return false
}

func (v value) set() *Field {
	if field, ok := v.operand.(*Field); ok && field.Node.Type.IsSet() {
		return field
	}
	return nil
}

var scalarKinds = [...]string{0: "a list", Text: "text", Int: "an integer", Bool: "a condition"}

// kind says what a value is, for messages.
func (v value) kind() string {
	if v.isRole() {
		return "a role"
	}
	field, ok := v.operand.(*Field)
	switch {
	case !ok:
		return scalarKinds[v.scalar()]
	case field.Node.OfInt:
		return aType(field.Node.Type) + " of int"
	case field.Node.Type.IsRegister():
		return aType(field.Node.Type) + " of text"
	case field.Node.Type.IsMap() && field.Node.Entry == nil:
		return aType(field.Node.Type) + " of named fields"
	}
	return aType(field.Node.Type)
}

func (v value) misfit(need string) *fault {
	return faultAt(v.Pos, "type-mismatch", "%s is %s, but %s", quote(v.Text), v.kind(), need)
}

func (s *scope) value(x *syntax.Operand) value {
	src := s.source(x.Span)
	s.spend(src.Pos, partCost/2)
	switch {
	case x.Path != nil:
		v := s.path(src, x.Path)
		v.Source = src
		return v
	case x.List != nil:
		list := value{Source: src, isList: true, items: make([]value, len(x.List.Items))}
		for i, item := range x.List.Items {
			list.items[i] = s.value(item)
			list.isList = list.isList && !list.items[i].faulty()
		}
		return list
	case x.String != nil:
		s.spend(src.Pos, len(src.Text)/16)
		return valueOf(&TextLit{src, x.String.Value()})
	case x.Bool != "":
		return truthOf(&Const{src, x.Bool == "true"})
	}
	return valueOf(&IntLit{src, integer(x)})
}

func integer(x *syntax.Operand) int64 {
	n, _ := strconv.ParseInt(x.Int, 10, 64) // the scanner has tried it
	return n
}

// text checks an operand that must be text, and returns nil if it is not.
func (s *scope) text(x *syntax.Operand, need string) Operand {
	v := s.value(x)
	if v.scalar() == Text {
		return v.operand
	}
	if !v.faulty() {
		f := v.misfit(need)
		if x.Int != "" {
			f.suggest("write it in double quotes")
		}
		s.mismatch(v.Source, f)
	}
	return nil
}

// lookUp checks the ids given for an object. It returns nil if they are faulty.
func (s *scope) lookUp(src Source, o *object, args []*syntax.Operand) *Ref {
	ref, sound := &Ref{Source: src, Object: o.Object}, s.countIDs(src.Pos, o, len(args))
	for _, arg := range args {
		id := s.text(arg, "an id is text")
		if literal, ok := id.(*TextLit); ok && literal.Value == "" {
			s.errorf(literal.Pos, "bad-ids", "an id cannot be empty")
		}
		ref.Args, sound = append(ref.Args, id), sound && id != nil
	}
	if !sound {
		return nil
	}
	return ref
}

func (c *checker) countIDs(pos Pos, o *object, count int) bool {
	if count != len(o.IDs) && !o.lacksIDs {
		takes := strconv.Itoa(len(o.IDs)) + " ids"
		if len(o.IDs) == 1 {
			takes = "1 id"
		}
		c.report(faultAt(pos, "bad-ids", "%s takes %s, not %d", o.Name, takes, count).suggest("its form is %s", quote(lookUpForm(o.Object))))
	}
	return count == len(o.IDs) && !o.lacksIDs
}

// data follows steps into the data of the object that ref leads to.
func (s *scope) data(src Source, ref *Ref, n *Node, steps []*syntax.Step) value {
	field, sound := &Field{Source: src, Of: ref}, true
	for _, step := range steps {
		var f *fault
		if step.Name != nil {
			n, f = s.fieldOf(n, step.Name)
		} else {
			key := s.text(step.Key, "the keys of a map are text")
			field.Keys, sound = append(field.Keys, key), sound && key != nil
			n, f = entryOf(n, start(step.Span))
		}
		if f != nil {
			s.mismatch(src, f)
		}
		if n == nil {
			return value{}
		}
	}
	if !sound || n.Type == 0 {
		return value{}
	}
	field.Node = n
	return valueOf(field)
}

// builtIn resolves a path that starts with a reserved word.
func (s *scope) builtIn(src Source, p *syntax.Path) value {
	switch {
	case s.inLayer:
		s.report(notForLayer(src))
	case p.Head == "context":
		if field := s.contextField(p); field != nil {
			return valueOf(&ContextValue{src, field})
		}
	case p.Args != nil || p.Steps != nil:
		s.report(s.partless(src, p))
	case p.Head == "user":
		return valueOf(&User{src})
	case s.clause == nil:
		s.report(faultAt(src.Pos, "unbound", "a let cannot use `%s`, since it does not depend on the action", p.Head).
			suggest("move this part into the rule"))
	case p.Head == "subject":
		return s.subject(src)
	default:
		return s.actionValue(src)
	}
	return value{}
}

// partless is the fault of a step after `user`, `subject` or `value`.
func (s *scope) partless(src Source, p *syntax.Path) *fault {
	f := faultAt(src.Pos, "bad-path", "`%s` is a single value, and has no parts", p.Head)
	if len(p.Steps) == 1 && p.Steps[0].Name != nil && s.roleOwners[p.Steps[0].Name.Text] != nil {
		if p.Head != "user" {
			return f.suggest("write %s", quote(p.Head+" has "+p.Steps[0].Name.Text))
		}
		return f.suggest(roleAdvice, quote(p.Steps[0].Name.Text))
	}
	return f.suggest("to reach data about it, look an object up, as in `Account(%s).name`", p.Head)
}

const roleAdvice = "%s alone asks whether the acting user holds the role"

func notForLayer(src Source) *fault {
	return faultAt(src.Pos, "bad-layer", "%s cannot name a layer: only the object's own ids, its own registers and strings can", quote(src.Text)).
		suggest("use a look-up in a condition instead")
}

// contextField resolves `context.name`, and returns nil if it is faulty.
func (c *checker) contextField(p *syntax.Path) *ContextField {
	if p.Args != nil || len(p.Steps) != 1 || p.Steps[0].Name == nil {
		c.errorf(start(p.Span), "bad-path", "`context` is followed by a dot and the name of one of its fields")
		return nil
	}
	name := p.Steps[0].Name
	field := c.context[name.Text]
	if field == nil {
		c.report(faultAt(start(name.Span), "unknown-name", "the context has no field %s", quote(name.Text)).
			suggest("declare it, as in `context { %s: bool }`", name.Text).near(name.Text, maps.Keys(c.context)))
		return nil
	}
	c.use(start(name.Span), field.Pos)
	if field.Type == 0 {
		return nil
	}
	return field
}
