package specgen

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// addGroups gives an object actions, and turns some of its fields into links to others of its kind.
func (g *generator) addGroups(o *object) {
	for range g.IntN(min(g.size.Fields, 3)) {
		// Some actions share their name with one of another object.
		if action := pick(g.dice, g.name("act"), "act"); !slices.Contains(o.actions, action) {
			o.actions = append(o.actions, action)
		}
	}
	if o.bare || len(o.ids) == 0 {
		return
	}
	fields := o.root.Fields
	retype := func(n *lang.Node, t crdt.Type) { *n = lang.Node{Decl: n.Decl, Parent: n.Parent, Key: n.Key, Type: t} }
	if g.oneIn(2) {
		retype(fields[len(fields)-1], pick(g.dice, crdt.Set, crdt.RWSet))
	}
	if o.tree = g.oneIn(2); o.tree {
		retype(fields[0], pick(g.dice, crdt.MVRegister, crdt.MVRegister, crdt.Register))
		args := slices.Clone(o.ids)
		args[len(args)-1] = fields[0].Name
		if len(args) > 1 && g.oneIn(3) {
			args[0] = g.layerArgument(o)
		}
		o.layers = append(o.layers, o.name+"("+strings.Join(args, ", ")+")")
	}
}

// recursiveLets returns one or two lets that reach one another, or an ordinary one if no object has ids.
func (g *generator) recursiveLets() []item {
	homes := slices.DeleteFunc(slices.Clone(g.objects), func(o *object) bool { return len(o.ids) == 0 })
	if len(homes) == 0 {
		return []item{g.let()}
	}
	lets := make([]item, pick(g.dice, 1, 1, 2))
	names := make([]string, len(lets))
	for i := range lets {
		lets[i].in, names[i] = pick(g.dice, homes...), g.name("l")
	}
	for i := range lets {
		s, next := &scope{generator: g, in: lets[i].in}, (i+1)%len(lets)
		step := func() string { return s.step(lets[next].in, names[next]) }
		var body string
		switch g.IntN(6) {
		case 0:
			body = s.atom() + " and " + step()
		case 1:
			body = s.atom() + " or " + s.atom() + " and " + step()
		case 2:
			body = s.atom() + " or " + step() + pick(g.dice, " or ", " and ") + step()
		default:
			body = s.atom() + " or " + step()
		}
		lets[i].text = "let " + names[i] + " = " + body
	}
	for i, l := range lets {
		l.in.lets = append(l.in.lets, names[i])
	}
	return lets
}

// step uses a let on another object, whose last id most often comes from stored data.
func (s *scope) step(to *object, let string) string {
	lookUp := func(s *scope, last string) string {
		args := make([]string, len(to.ids))
		for i := range args {
			args[i] = s.text(0)
		}
		args[len(args)-1] = last
		return to.name + "(" + strings.Join(args, ", ") + ")." + let
	}
	if to == s.in && to.tree && s.oneIn(2) {
		return member(to.name, let)
	}
	if over := s.field(0, hasKeys); over != "" && !s.oneIn(3) {
		inner, variable := s.binding()
		return "(some " + variable + " in " + over + ": " + lookUp(inner, variable) + ")"
	}
	return lookUp(s, s.text(1))
}

// binding returns the scope within a quantifier, and its variable.
func (s *scope) binding() (*scope, string) {
	inner, variable := *s, s.name("x")
	inner.keys, inner.quantifiers = append(slices.Clip(s.keys), variable), s.quantifiers+1
	return &inner, variable
}

func (s *scope) groupAtom() string {
	switch s.IntN(7) {
	case 0:
		return s.ownRole()
	case 1, 2:
		return joined(s.text(1), "has", pick(s.dice, s.role, s.role, s.ownRole)())
	case 3:
		return s.useLet()
	}
	if s.quantifiers >= s.size.Depth {
		return ""
	}
	over := s.field(1, hasKeys)
	if s.oneIn(6) {
		over = "[" + s.text(1) + ", " + s.text(0) + "]"
	}
	if over == "" {
		return ""
	}
	inner, variable := s.binding()
	return "(" + pick(s.dice, "some", "every") + " " + variable + " in " + over + ": " + inner.cond(s.IntN(2)) + ")"
}

func (s *scope) ownRole() string {
	o := s.in
	if o == nil {
		o = pick(s.dice, s.objects...)
	}
	return member("self", s.oneOf(o.roles))
}
