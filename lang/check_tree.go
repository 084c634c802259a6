package lang

import (
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// parentLayer checks a layer of the object's own type.
func (c *checker) parentLayer(o *object, l *syntax.Layer) {
	src := c.source(syntax.Span{Tokens: l.Tokens[1:]})
	c.use(src.Pos, o.Pos)
	ref := &Ref{}
	if l.Args != nil {
		ref = (&scope{checker: c, object: o, inLayer: true}).lookUp(src, o, l.Args)
	}
	switch {
	case ref == nil:
	case !slices.ContainsFunc(ref.Args, isStored):
		c.report(faultAt(src.Pos, "layer-cycle", "%s can be its own layer only through a register: this is a cycle", o.Name).
			suggest("keep the id of the %s above in a field such as `parent: mvregister`, and pass that", o.Name))
	case slices.ContainsFunc(ref.Args, func(x Operand) bool { return isStored(x) && x.(*Field).Keys != nil }):
		c.report(faultAt(src.Pos, "bad-layer", "a layer of the object's own type cannot go through an entry of a map").
			suggest("use a register that is a named field"))
	case slices.ContainsFunc(o.Parents, func(parent *Ref) bool { return parent.Text == ref.Text }):
		return
	case len(o.Parents) == maxLayers:
		c.errorf(o.Pos, "limit", "%s has more than the limit of %d layers of its own type", o.Name, maxLayers)
	default:
		o.Parents = append(o.Parents, ref)
		return
	}
	o.lacksLayers = true
}

// trees lists the layers of o whose ancestors lend it a role. A nil layer is o itself.
func (s *scope) trees(o *object, role string) []*Ref {
	var found []*Ref
	if len(o.Parents) > 0 {
		found = append(found, nil)
	}
	for _, layer := range o.Layers {
		if len(layer.Object.Parents) > 0 && len(s.holdings(s.byName[layer.Object.Name], role)) > 0 {
			found = append(found, layer)
		}
	}
	return found
}

// inheritedLet returns the let that stands for the name of a role in o.
func (c *checker) inheritedLet(o *object, role *Role) *let {
	if o.inherited[role.Name] == nil {
		o.inherited[role.Name] = c.addLet(&let{Let: &Let{Decl: Decl{Name: role.Name, Pos: role.Pos}, Object: o.Object, Inherited: true}, home: o})
	}
	return o.inherited[role.Name]
}

// inheritedCond defines the scope's Inherited let: the role is held here or on a layer, or counts on a parent of either.
func (s *scope) inheritedCond() Cond {
	name := s.let.Name
	src := Source{s.let.Pos, name}
	parts := []Cond{&HasRole{src, s.holdings(s.object, name)}}
	for _, layer := range s.trees(s.object, name) {
		tree, prefix := s.object, ""
		if layer != nil {
			tree, prefix = s.byName[layer.Object.Name], layer.Text+"."
		}
		above := s.inheritedLet(tree, s.holdings(tree, name)[0].Role)
		for _, parent := range tree.Parents {
			at := site{path: s.spell(parent.Pos, prefix, parent.Text, ".", name), pos: parent.Pos, ref: s.through(s.object, layer, parent)}
			parts = append(parts, s.useLet(at, above).cond)
		}
	}
	return anyOf(src, parts)
}
