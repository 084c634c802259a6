package lang

import (
	"iter"
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// site is a name in a path, and the object inside which it is read.
type site struct {
	// path is the whole path, and rest the steps after the name.
	path Source
	rest []*syntax.Step
	name string
	pos  Pos
	// ref leads to the object inside. The first name of a path has none.
	ref    *Ref
	inside *object
	first  bool
}

// meaning is one thing that a name could stand for.
type meaning struct {
	what     string
	declared Pos
	// whole marks what has no parts for further steps to name.
	whole   bool
	resolve func() value
}

func (s *scope) path(src Source, p *syntax.Path) value {
	switch {
	case syntax.Reserved(p.Head):
		return s.builtIn(src, p)
	case p.Args == nil:
		return s.resolve(site{path: src, rest: p.Steps, name: p.Head, pos: src.Pos, inside: s.object, first: true})
	case s.inLayer:
		s.report(notForLayer(src))
		return value{}
	}
	head := p.Span
	for _, step := range p.Steps {
		head.Tokens = head.Tokens[:len(head.Tokens)-len(step.Tokens)]
	}
	if o := s.objectNamed(p.Head, src.Pos); o != nil {
		if ref := s.lookUp(s.source(head), o, p.Args); ref != nil {
			return s.enter(src, ref, o, p.Steps)
		}
	}
	return value{}
}

// enter follows steps from the object o, which ref leads to.
func (s *scope) enter(path Source, ref *Ref, o *object, steps []*syntax.Step) value {
	switch {
	case len(steps) > 0 && steps[0].Name != nil:
		name := steps[0].Name
		return s.resolve(site{path: path, rest: steps[1:], name: name.Text, pos: start(name.Span), ref: ref, inside: o})
	case o.Bare || len(steps) > 0:
		return s.data(path, ref, o.Root, steps)
	}
	s.report(faultAt(path.Pos, "type-mismatch", "%s is an object, not a value", quote(path.Text)).
		suggest("name one of its fields, roles or lets after a dot"))
	return value{}
}

func (s *scope) resolve(at site) value {
	if m, own := at.inside.members[at.name]; s.inLayer && (!own || !m.isID() && m.field == nil) {
		s.unknownInLayer(at)
		return value{}
	}
	meanings := s.meanings(at)
	switch {
	case len(meanings) == 0 && at.first && at.name == "self" && len(at.rest) > 0:
		return s.ownRole(at)
	case len(meanings) == 0:
		return s.unknown(at)
	case len(meanings) > 1 && !s.inLayer:
		a, b := meanings[0], meanings[1]
		s.report(faultAt(at.pos, "ambiguous-name", "%s means two things in %s: %s (line %d) and %s (line %d)",
			quote(at.name), at.inside.Name, a.what, a.declared.Line, b.what, b.declared.Line).suggest("rename one of them"))
		return value{}
	}
	m := meanings[0]
	s.use(at.pos, m.declared)
	if m.whole && len(at.rest) > 0 {
		s.errorf(start(at.rest[0].Span), "bad-path", "%s is %s, which has no parts", quote(at.name), m.what)
		return value{}
	}
	return m.resolve()
}

// meanings lists all that a name could stand for, the object's own declaration first.
func (s *scope) meanings(at site) []meaning {
	if v := s.variables[at.name]; v != nil && at.first { // any other meaning has been reported where it is bound
		return []meaning{{"a quantifier's variable", v.Pos, true, func() value { return valueOf(v.operand(at.path)) }}}
	}
	var all []meaning
	switch m, own := at.inside.members[at.name]; {
	case !own || m.role != nil:
	case m.field != nil:
		all = append(all, meaning{m.String(), m.pos, false, func() value { return s.data(at.path, at.ref, m.field, at.rest) }})
	case m.let != nil:
		all = append(all, meaning{m.String(), m.pos, true, func() value { return s.useLet(at, m.let) }})
	default:
		all = append(all, meaning{m.String(), m.pos, true, func() value { return valueOf(&ID{at.path, at.ref, m.id}) }})
	}
	if holdings := s.holdings(at.inside, at.name); len(holdings) > 0 {
		all = append(all, meaning{"a role of " + holdings[0].Role.Object.Name, holdings[0].Role.Pos, true, func() value { return s.role(at, holdings) }})
	}
	if l := s.topLets[at.name]; l != nil {
		all = append(all, meaning{"a top-level let", start(l.Name.Span), true, func() value {
			if s.object == s.nowhere { // which must not count as a use by a real object
				return s.useLet(at, s.topLet(s.nowhere, l))
			}
			return s.useLet(at, s.topLet(at.inside, l))
		}})
	}
	if key, bound := s.clause.key(at.name); bound && at.first {
		all = append(all, meaning{"a bound key", key.Pos, true, func() value { return valueOf(&Key{at.path, key.Index}) }})
	}
	if o := s.byName[at.name]; o != nil && (len(all) == 0 || (len(at.rest) > 0 || o.Bare) && s.reaches(at, o)) {
		all = append(all, meaning{"an object", o.Pos, false, func() value { return s.objectAt(at, o) }})
	}
	return all
}

// holdings lists where a role is declared: on the object and on its layers.
func (s *scope) holdings(o *object, name string) []Holding {
	if s.roleOwners[name] == nil {
		return nil
	}
	s.spend(o.Pos, 2*len(o.Layers))
	var found []Holding
	if role := o.members[name].role; role != nil {
		found = append(found, Holding{nil, role})
	}
	for _, layer := range o.Layers {
		if role := s.byName[layer.Object.Name].members[name].role; role != nil {
			found = append(found, Holding{layer, role})
		}
	}
	return found
}

func (s *scope) useLet(at site, l *let) value {
	if s.let != nil {
		s.let.uses = append(s.let.uses, letUse{at.pos, l, at.ref != nil, s.under})
	}
	return truthOf(&UseLet{at.path, at.ref, l.Let})
}

func layersOfType(inside, o *object) []*Ref {
	if o == inside {
		return o.Parents
	}
	return slices.DeleteFunc(slices.Clone(inside.Layers), func(layer *Ref) bool { return layer.Object != o.Object })
}

// reaches reports whether the name of the type o stands for an object other than the current one.
func (s *scope) reaches(at site, o *object) bool {
	return o != at.inside && at.first && len(o.IDs) == 0 || len(layersOfType(at.inside, o)) > 0
}

// objectAt resolves the name of a type of object, given without ids.
func (s *scope) objectAt(at site, o *object) value {
	s.spend(at.pos, len(at.inside.Layers)/4)
	layers := layersOfType(at.inside, o)
	switch {
	case at.first && o == at.inside && len(layers) == 0:
		return s.enter(at.path, nil, o, at.rest)
	case at.first && o == at.inside && s.topLevel:
		s.report(faultAt(at.pos, "ambiguous-name", "this applies to a %s too, where `%[1]s` could be that object or the one above it", o.Name).
			suggest("move this into the objects that it is meant for"))
	case at.first && len(o.IDs) == 0 && (len(layers) != 1 || !fixed(layers[0])), at.inside == s.nowhere:
		// There is only one such object, so it does not matter whether a stored reference leads to it.
		return s.enter(at.path, &Ref{Source: Source{at.pos, at.name}, Object: o.Object}, o, at.rest)
	case len(layers) == 1:
		return s.enter(at.path, s.through(s.object, at.ref, layers[0]), o, at.rest)
	case len(layers) > 1:
		s.report(faultAt(at.pos, "ambiguous-name", "%s has %d layers of type %s, so it is not clear which is meant", at.inside.Name, len(layers), o.Name).
			suggest("say which with a look-up: %s", quote(lookUpForm(o.Object))))
	case !at.inside.lacksLayers:
		s.report(faultAt(at.pos, "unknown-name", "%s is not a layer of %s", o.Name, at.inside.Name).
			suggest("add `layer %s` to %s, or use a look-up: %s", o.Name, at.inside.Name, quote(lookUpForm(o.Object))))
	}
	return value{}
}

// unknown deals with a name that means nothing inside its object.
func (s *scope) unknown(at site) value {
	o, role, owners := at.inside, s.roleOwners[at.name], s.owners[at.name]
	f := faultAt(at.pos, "unknown-name", "%s has no field, id, role or let %s", o.Name, quote(at.name))
	switch {
	case role != nil && at.first && s.topLevel && len(at.rest) == 0:
		s.use(at.pos, role.Pos)
		return truthOf(&Const{at.path, false})
	case o == s.nowhere && len(owners) > 0:
		s.use(at.pos, owners[0].members[at.name].pos)
		return value{}
	case o.lacksIDs, o.lacksLayers && role != nil, o.Bare && s.faulty[o.Root]:
		return value{}
	case at.first && s.clause.boundElsewhere(at.name):
		f = faultAt(at.pos, "unbound", "%s is not bound by every target of this rule", quote(at.name)).suggest("give each target a rule of its own")
	case role != nil:
		f = faultAt(at.pos, "unknown-name", "%s is a role of %s, which is not a layer of %s", quote(at.name), role.Object.Name, o.Name).
			suggest("add `layer %s`, or write %s", role.Object.Name, quote(lookUpForm(role.Object)+"."+at.name))
	case at.first && at.name == "now" && len(owners) == 0 && s.context[at.name] == nil:
		f.suggest("%s", syntax.ClockAdvice)
	case at.first && s.topLevel && len(owners) > 0:
		f.message += ", and what stands at top level applies to it too"
		f.suggest("move this into the objects that have %s", quote(at.name))
	case at.first && s.topLevel:
		f = faultAt(at.pos, "unknown-name", "no object has a field, id, role or let %s", quote(at.name)).
			near(at.name, concat(maps.Keys(s.owners), s.known(at)))
	default:
		s.suggestPrefix(f.near(at.name, s.known(at)), at)
	}
	s.report(f)
	return value{}
}

// suggestPrefix points to a layer's member or a context field that lacks only what goes before the dot.
func (s *scope) suggestPrefix(f *fault, at site) {
	if at.first && s.context[at.name] != nil {
		f.suggest("did you mean `context.%s`?", at.name).known = nil
	}
	for _, layer := range slices.Backward(at.inside.Layers) {
		if _, ok := s.byName[layer.Object.Name].members[at.name]; ok {
			f.suggest("did you mean `%s.%s`?", layer.Object.Name, at.name).known = nil
		}
	}
}

func (s *scope) unknownInLayer(at site) {
	_, own := at.inside.members[at.name]
	switch {
	case own || s.byName[at.name] != nil:
		s.report(notForLayer(at.path))
	case !at.inside.lacksIDs:
		s.report(faultAt(at.pos, "unknown-name", "%s has no id or field %s", at.inside.Name, quote(at.name)).
			near(at.name, maps.Keys(at.inside.members)))
	}
}

// known lists the names that would mean something at a site.
func (s *scope) known(at site) iter.Seq[string] {
	lists := []iter.Seq[string]{maps.Keys(at.inside.members), maps.Keys(s.topLets)}
	for _, layer := range at.inside.Layers {
		lists = append(lists, words(layer.Object.Name), namesOf(layer.Object.Roles))
	}
	if at.first {
		lists = append(lists, maps.Keys(s.byName), words("user", "subject", "value", "context", "true", "false"), maps.Keys(s.variables))
		if s.clause != nil {
			lists = append(lists, maps.Keys(s.clause.keys))
		}
	}
	return concat(lists...)
}
