package lang

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

var ruleKinds = map[string]RuleKind{"allow": Allow, "deny": Deny, "never": Never, "always": Always}

// rule is a Rule with what the checker knows about it.
type rule struct {
	*Rule
	syntax *syntax.Rule
	// home is nil at top level.
	home *object
	// words holds each known verb once, as it was written, and verbs what they stand for.
	words []*syntax.Word
	verbs []Verb
	// badVerb is set when a verb has been reported.
	badVerb bool
	// binds holds the names of the keys that any target binds.
	binds map[string]bool
}

// target is what a rule is about in one object. The whole object has neither node nor role.
type target struct {
	object *object
	node   *Node
	role   *Role
	// syntax is nil for the whole object.
	syntax *syntax.Target
	faulty bool
}

func (c *checker) rule(s *syntax.Rule, home *object) {
	r := &rule{Rule: &Rule{Source: c.source(s.Span), Kind: ruleKinds[s.Kind], Doc: c.file.Doc(s.Span)}, syntax: s, home: home}
	if home != nil {
		r.Object = home.Object
	}
	c.policy.Rules = append(c.policy.Rules, r.Rule)
	c.readVerbs(r)
	r.binds = map[string]bool{}
	for _, t := range s.Targets {
		for _, step := range t.Steps {
			if step.Binds != nil {
				r.binds[step.Binds.Text] = true
			}
		}
	}
	if s.Targets == nil {
		c.clauses(r, nil, c.wholeObjects(r))
	}
	for _, t := range s.Targets {
		c.clauses(r, t, c.fitting(r, c.targets(r, t)))
	}
}

func (c *checker) readVerbs(r *rule) {
	for _, word := range r.syntax.Verbs {
		verbs := c.verbsOf(word, r.home)
		c.spend(r.Pos, len(r.words)/partCost)
		if verbs == nil {
			r.badVerb = true
		} else if !slices.ContainsFunc(r.words, func(w *syntax.Word) bool { return w.Text == word.Text }) {
			r.words = append(r.words, word)
		}
		for _, verb := range verbs {
			if !slices.Contains(r.verbs, verb) {
				r.verbs = append(r.verbs, verb)
			}
		}
	}
}

// clauses adds a clause for each target. With none, the condition is still searched for faults.
func (c *checker) clauses(r *rule, written *syntax.Target, targets []target) {
	for _, t := range targets {
		clause := &Clause{Rule: r.Rule, CustomVerbs: c.customVerbsIn(r, t.object), Node: t.node, Role: t.role, Cond: c.clauseCond(r, t)}
		clause.Verbs = slices.DeleteFunc(slices.Clone(r.verbs), func(verb Verb) bool { return verb > Inspect && !c.fits(r, t, []Verb{verb}) })
		t.object.Clauses = append(t.object.Clauses, clause)
	}
	if len(targets) == 0 {
		t := target{object: r.home, syntax: written, faulty: true}
		if t.object == nil {
			t.object = c.nowhere
		}
		c.clauseCond(r, t)
	}
}

// wholeObjects lists the objects that a rule without a target applies to.
func (c *checker) wholeObjects(r *rule) []target {
	objects := c.objects
	if r.home != nil {
		objects = []*object{r.home}
	}
	mayDelete := func(o *object) bool { return c.faulty[o.Root] || c.leafTypes(r, o.Root, Delete) != 0 }
	if word := r.promisesDelete(); word != nil && len(objects) > 0 && !slices.ContainsFunc(objects, mayDelete) {
		c.report(undeletable(objects[0].Root, start(word.Span)))
	}
	var targets []target
	for _, o := range objects {
		c.spend(r.Pos, 1)
		if t := (target{object: o}); r.home != nil || c.fits(r, t, r.verbs) {
			targets = append(targets, t)
		}
	}
	return targets
}

// promisesDelete returns the word `delete` of an allow or an always.
func (r *rule) promisesDelete() *syntax.Word {
	for _, word := range r.words {
		if word.Text == "delete" && (r.Kind == Allow || r.Kind == Always) {
			return word
		}
	}
	return nil
}

// fits reports whether one of the verbs acts on something that the target covers.
func (c *checker) fits(r *rule, t target, verbs []Verb) bool {
	return slices.ContainsFunc(verbs, func(verb Verb) bool {
		switch verb {
		case Inspect:
			return t.syntax == nil
		case Create, Destroy:
			return t.syntax == nil && t.object.Created
		case Custom:
			return t.syntax == nil && len(c.customVerbsIn(r, t.object)) > 0
		case Grant, Revoke:
			return t.role != nil || t.syntax == nil && len(t.object.Roles) > 0
		default:
			return t.role == nil && c.leafTypes(r, t.data(), verb) != 0
		}
	})
}

func (t target) data() *Node {
	if t.node != nil {
		return t.node
	}
	return t.object.Root
}

// targets resolves a written target in each object that has it, and reports if none has.
func (c *checker) targets(r *rule, written *syntax.Target) []target {
	name, pos := written.Name.Text, start(written.Span)
	objects := c.owners[name]
	if r.home != nil {
		objects = []*object{r.home}
	}
	var found []target
	var first *fault
	if len(objects) == 0 {
		first = faultAt(pos, "unknown-name", "no object has a field or role %s", quote(name)).near(name, maps.Keys(c.owners))
	}
	for _, o := range objects {
		c.spend(pos, partCost+len(written.Steps))
		switch t, f := c.targetIn(o, written); {
		case f == nil && !t.faulty:
			found = append(found, t)
		case o.Bare && t.node != nil && f != nil:
			c.report(f) // to pass over this object would let a deny miss a field that it names
		case first == nil:
			first = f
		}
	}
	if len(found) == 0 && first != nil {
		if (verbWords[name] != nil || c.customNames[name] != nil) && first.code == "unknown-name" {
			first.suggest("put a comma between two verbs").known = nil
		}
		c.report(first)
	}
	return found
}

func (c *checker) targetIn(o *object, written *syntax.Target) (target, *fault) {
	name, pos := written.Name.Text, start(written.Span)
	m, declared := o.members[name]
	t := target{object: o, node: m.field, role: m.role, syntax: written}
	switch {
	case o.Bare && m.role == nil && (m.field != nil || len(o.Roles) == 0):
		return t, faultAt(pos, "bad-target", "%s is a bare %s, so its rules take no field as a target", o.Name, o.syntax.Type.Name()).
			suggest("leave the target out")
	case !declared:
		f := faultAt(pos, "unknown-name", "%s has no field or role %s", o.Name, quote(name))
		if role := c.roleOwners[name]; role != nil {
			return t, f.suggest("a role is granted by the rules of its own object, which is %s", role.Object.Name)
		}
		return t, f.near(name, concat(namesOf(o.Root.Fields), namesOf(o.Roles)))
	case m.field == nil && m.role == nil:
		return t, faultAt(pos, "bad-target", "%s is %s, but a target is a field or a role", quote(name), m)
	case m.role != nil && written.Steps != nil:
		return t, faultAt(start(written.Steps[0].Span), "bad-path", "%s is a role, which has no parts", quote(name))
	}
	c.use(pos, m.pos)
	for _, step := range written.Steps {
		var f *fault
		if step.Field != nil {
			t.node, f = c.fieldOf(t.node, step.Field)
		} else {
			t.node, f = entryOf(t.node, start(step.Span))
		}
		if t.node == nil {
			t.faulty = true
			return t, f
		}
	}
	t.faulty = c.faulty[t.node]
	return t, nil
}

// fitting keeps the targets on which the rule covers something, and reports each verb that fits none of them.
func (c *checker) fitting(r *rule, targets []target) []target {
	if len(targets) == 0 {
		return nil
	}
	pos := start(targets[0].syntax.Span)
	for _, word := range r.words {
		fitsOne := slices.ContainsFunc(targets, func(t target) bool { return c.fits(r, t, standsFor(word.Text)) })
		if !fitsOne || word.Text == "all" {
			c.report(misfit(word.Text, targets[0], pos))
		}
	}
	for _, t := range targets {
		if r.promisesDelete() != nil && t.node != nil && !t.node.Deletable() {
			c.report(undeletable(t.node, pos))
		}
	}
	return slices.DeleteFunc(targets, func(t target) bool { return !c.fits(r, t, r.verbs) })
}

// misfit says why a verb cannot be used on a target.
func misfit(verb string, t target, pos Pos) *fault {
	const code = "verb-mismatch"
	switch {
	case verb == "all":
		return faultAt(pos, code, "`all` takes no target").suggest("use `read, update` on a field, or `grant, revoke` on a role")
	case verb == "inspect":
		return faultAt(pos, code, "`inspect` takes no target, since it shows all of a user's roles on the object").
			suggest("give it a rule of its own")
	case standsFor(verb)[0] > Inspect:
		return faultAt(pos, code, "`%s` takes no target, since it is about the whole object", verb).suggest("give it a rule of its own")
	case t.role != nil:
		return faultAt(pos, code, "`%s` does not apply to %s, which is a role", verb, quote(t.role.Name)).suggest("a role takes `grant` and `revoke`")
	case verb == "delete":
		return undeletable(t.node, pos)
	}
	f := faultAt(pos, code, "`%s` does not apply to %s, which is %s", verb, nameOf(t.node), aType(t.node.Type))
	if t.node.Type.IsMap() {
		f = faultAt(pos, code, "`%s` applies to nothing in %s", verb, nameOf(t.node))
	}
	return f.suggest("it takes %s", verbsFor(t.node.Reaches))
}

// verbsFor lists the verbs on data that pass a test.
func verbsFor(takes func(Verb) bool) string {
	list := "`read`"
	for verb := Assign; verb <= Delete; verb++ {
		if takes(verb) {
			list += ", `" + verb.String() + "`"
		}
	}
	return list
}
