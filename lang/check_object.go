package lang

import (
	"cmp"
	"maps"

	"github.com/acgregate/acgen/internal/syntax"
	"github.com/acgregate/acgen/runtime/crdt"
)

var types = func() map[string]crdt.Type {
	byName := map[string]crdt.Type{}
	for t := crdt.Counter; t <= crdt.Flag; t++ {
		if t.Valid() {
			byName[t.String()] = t
		}
	}
	return byName
}()

// declareObject declares an object's ids, data, roles, verbs and lets.
func (c *checker) declareObject(s *syntax.Object) {
	o := newObject(c.decl(s.Span, s.Name))
	o.syntax, o.Bare, o.Created = s, s.Type != nil, s.Created
	o.RequiredContext = c.required
	c.spend(o.Pos, 5*partCost)
	if first := c.byName[o.Name]; first != nil {
		c.duplicate(o.Decl, "an object", first.Pos)
		return
	}
	c.byName[o.Name] = o
	c.objects = append(c.objects, o)
	c.policy.Objects = append(c.policy.Objects, o.Object)

	c.declareIDs(o)
	c.declareData(o)
	if o.Created && len(o.IDs) == 0 && !o.lacksIDs {
		c.report(faultAt(start(s.Key.Span), "bad-key", "%s is created, so its key needs an id for the runtime to make", o.Name).
			suggest("end the key with an id, such as {id}"))
	}
	c.declareRoles(o)
	c.declareCustomVerbs(o)
	for _, l := range s.Lets {
		let := c.newLet(o, l, false)
		c.declare(o, let.Name, member{pos: let.Pos, let: let})
	}
}

func (c *checker) declare(o *object, name string, m member) bool {
	c.spend(m.pos, partCost)
	first, taken := o.members[name]
	if !taken {
		o.members[name] = m
		c.owners[name] = append(c.owners[name], o)
		return true
	}
	if m.pos.compare(first.pos) < 0 {
		first, m = m, first
	}
	c.duplicate(Decl{Name: name, Pos: m.pos}, first.String(), first.pos)
	return false
}

func (c *checker) declareData(o *object) {
	o.Root.Pos = o.Pos
	if o.Bare {
		c.declareType(o.Root, o.syntax.Type, 1)
		for _, f := range o.syntax.Fields {
			c.report(faultAt(start(f.Span), "bad-type", "%s is a bare %s, so it cannot have fields of its own", o.Name, o.syntax.Type.Name()).
				suggest("leave out the type after the object's key"))
			c.faulty[o.Root] = true
		}
	} else {
		o.Root.Type = crdt.Map
		c.declareFields(o.Root, o.syntax.Fields, 1)
	}
	for _, field := range o.Root.Fields {
		c.declare(o, field.Name, member{pos: field.Pos, field: field})
	}
}

func (c *checker) declareFields(parent *Node, fields []*syntax.Field, depth int) {
	byKey := map[string]*Node{}
	for _, f := range fields {
		n := &Node{Decl: c.decl(f.Span, f.Name), Object: parent.Object, Parent: parent, Key: f.Name.Text}
		if first := c.fields[fieldName{parent, n.Name}]; first != nil {
			c.duplicate(n.Decl, "a field", first.Pos)
			continue
		}
		keyPos := n.Pos
		if f.Key != nil {
			n.Key, keyPos = f.Key.Value(), start(f.Key.Span)
		}
		if n.Key == "" {
			c.errorf(keyPos, "bad-key", "a key cannot be empty")
		} else if first := byKey[n.Key]; first != nil {
			c.errorf(keyPos, "bad-key", "%s is stored under the same key as %s, on line %d", quote(n.Name), quote(first.Name), first.Pos.Line)
		}
		byKey[n.Key] = n
		c.fields[fieldName{parent, n.Name}] = n
		parent.Fields = append(parent.Fields, n)
		c.declareType(n, f.Type, depth+1)
	}
}

func (c *checker) declareType(n *Node, t *syntax.Type, depth int) {
	c.spend(start(t.Span), partCost+depth)
	kind := types[t.Name()]
	if f := typeFault(t, kind, depth); f != nil {
		c.report(f)
		for ; n != nil; n = n.Parent {
			c.faulty[n] = true
		}
		return
	}
	n.Type = kind
	switch {
	case t.Braced:
		c.declareFields(n, t.Fields, depth)
	case kind.IsMap():
		n.Entry = &Node{Decl: Decl{Pos: start(t.Of.Span)}, Object: n.Object, Parent: n}
		c.declareType(n.Entry, t.Of, depth+1)
	default:
		n.OfInt = t.Of != nil
	}
}

func typeFault(t *syntax.Type, kind crdt.Type, depth int) *fault {
	pos := start(t.Span)
	switch {
	case depth > maxTypeDepth:
		return faultAt(pos, "limit", "this type is nested deeper than the limit of %d levels", maxTypeDepth)
	case kind == 0:
		return faultAt(pos, "bad-type", "%s is not a type", quote(t.Name())).
			suggest("%s", cmp.Or(typeHabits[t.Name()], "use register, mvregister, set, rwset, flag, ewflag, counter, fatcounter, map or gmap")).
			near(t.Name(), maps.Keys(types))
	case kind.IsMap() && !t.Braced && t.Of == nil:
		return faultAt(pos, "bad-type", "a %s must say what it holds", kind).
			suggest("write `%s of` and a type, or `%[1]s {`, its fields and `}`", kind)
	case kind.IsMap() || t.Of == nil:
		return nil
	case !kind.IsRegister():
		return faultAt(start(t.Of.Span), "bad-type", "%s takes no `of`", aType(kind)).suggest("write `%s` alone", kind)
	case t.Of.Name() != "int" || t.Of.Of != nil:
		return faultAt(start(t.Of.Span), "bad-type", "%s holds text, or integers with `of int`", aType(kind)).
			suggest("write `%s` or `%[1]s of int`", kind)
	}
	return nil
}

var typeHabits = map[string]string{
	"bool":   "use `flag`",
	"text":   "use `register` or `mvregister`",
	"string": "use `register` or `mvregister`",
	"int":    "use `counter`, or `mvregister of int`",
	"list":   "use `set`",
}

// aType names a type with its article.
func aType(t crdt.Type) string {
	if t == crdt.MVRegister || t == crdt.RWSet || t == crdt.EWFlag {
		return "an " + t.String()
	}
	return "a " + t.String()
}

// nameOf names a node in a message.
func nameOf(n *Node) string {
	if n.Object.Bare || n.Parent == nil {
		path := n.Path()
		if path != "" && path[0] != '[' {
			path = "." + path
		}
		return quote(n.Object.Name + path)
	}
	return quote(n.Path())
}

// fieldOf takes the step `.name` from a node. Both results are nil if the node's type is faulty.
func (c *checker) fieldOf(n *Node, name *syntax.Word) (*Node, *fault) {
	pos := start(name.Span)
	if field := c.fields[fieldName{n, name.Text}]; field != nil {
		c.use(pos, field.Pos)
		return field, nil
	}
	switch {
	case n.Type == 0:
		return nil, nil
	case n.Entry != nil:
		return nil, faultAt(pos, "bad-path", "%s has keys, not fields", nameOf(n)).suggest("name a key in square brackets first")
	case !n.Type.IsMap():
		return nil, faultAt(pos, "bad-path", "%s is %s, which has no fields", nameOf(n), aType(n.Type))
	}
	return nil, faultAt(pos, "unknown-name", "%s has no field %s", nameOf(n), quote(name.Text)).near(name.Text, namesOf(n.Fields))
}

// entryOf takes the step `[key]` from a node. Both results are nil if the node's type is faulty.
func entryOf(n *Node, pos Pos) (*Node, *fault) {
	switch {
	case n.Entry != nil || n.Type == 0:
		return n.Entry, nil
	case n.Type.IsMap():
		return nil, faultAt(pos, "bad-path", "%s has fields, not keys", nameOf(n)).suggest("name a field after a dot")
	}
	return nil, faultAt(pos, "bad-path", "%s is %s, which has no keys", nameOf(n), aType(n.Type))
}

// undeletable says why a node cannot be deleted, and which type to use.
func undeletable(n *Node, pos Pos) *fault {
	const code = "cannot-delete"
	if n.Parent != nil && n.Parent.Type == crdt.GMap {
		return faultAt(pos, code, "%s cannot be deleted, because nothing can be removed from a gmap", nameOf(n)).
			suggest("make %s a `map`", nameOf(n.Parent))
	}
	cause := n
	for cause.Type.Resettable() {
		for _, child := range cause.Children() {
			if !child.resettable() {
				cause = child
				break
			}
		}
	}
	instead := map[crdt.Type]crdt.Type{crdt.Register: crdt.MVRegister, crdt.Counter: crdt.FatCounter, crdt.GMap: crdt.Map}[cause.Type]
	which := "it"
	if cause != n {
		which = nameOf(cause)
	}
	return faultAt(pos, code, "%s cannot be deleted: %s is %s, whose value Antidote would leave in place; %s can be deleted",
		nameOf(n), which, aType(cause.Type), aType(instead)).suggest("declare %s as `%s`", nameOf(cause), instead)
}
