package lang

import (
	"strings"

	"github.com/acgregate/acgen/internal/syntax"
)

// clauseScope is what the action lends to the condition of a clause.
type clauseScope struct {
	rule   *rule
	target target
	keys   map[string]Key
}

func (cs *clauseScope) key(name string) (Key, bool) {
	if cs == nil {
		return Key{}, false
	}
	key, bound := cs.keys[name]
	return key, bound
}

func (cs *clauseScope) boundElsewhere(name string) bool { return cs != nil && cs.rule.binds[name] }

// clauseCond joins a target's fixed keys, the `only` and the `if`.
func (c *checker) clauseCond(r *rule, t target) Cond {
	c.spend(r.Pos, 2*partCost)
	s := &scope{checker: c, object: t.object, topLevel: r.home == nil, clause: &clauseScope{rule: r, target: t}}
	var parts []Cond
	if t.syntax != nil {
		s.bindKeys(t.syntax)
		parts = s.fixedKeys(t.syntax)
	}
	if r.syntax.Only != nil {
		parts = append(parts, s.only(r))
	}
	if r.syntax.Cond != nil {
		parts = append(parts, s.or(r.syntax.Cond))
	}
	switch len(parts) {
	case 0:
		return &Const{Source{r.Pos, "true"}, true}
	case 1:
		return parts[0]
	}
	texts := make([]string, len(parts))
	for i, part := range parts {
		texts[i] = part.Src().Text
		if _, loose := part.(*Or); loose {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	return allOf(c.spell(parts[0].Src().Pos, strings.Join(texts, " and ")), parts)
}

func (s *scope) bindKeys(t *syntax.Target) {
	s.clause.keys = map[string]Key{}
	index := 0
	for _, step := range t.Steps {
		s.spend(start(step.Span), 1)
		if step.Field != nil {
			continue
		}
		if name := step.Binds; name != nil {
			at := site{name: name.Text, pos: start(name.Span), inside: s.object, first: true}
			if taken := s.meanings(at); len(taken) > 0 && s.byName[at.name] == nil {
				s.duplicate(Decl{Name: at.name, Pos: at.pos}, taken[0].what, taken[0].declared)
			} else {
				s.clause.keys[at.name] = Key{Source{at.pos, at.name}, index}
			}
		}
		index++
	}
}

// fixedKeys turns each key that a target names, as in `grades[user]`, into a comparison.
func (s *scope) fixedKeys(t *syntax.Target) []Cond {
	var parts []Cond
	index, tokens := 0, len(t.Name.Tokens)
	for _, step := range t.Steps {
		if step.Key != nil {
			pos := start(step.Key.Span)
			key := &Key{s.spell(pos, "key of ", s.file.Text(t.Tokens[:tokens])), index}
			if x := s.text(step.Key, "the keys of a map are text"); x != nil {
				parts = append(parts, &Compare{s.spell(pos, key.Text, " == ", x.Src().Text), Equal, key, x})
			} else {
				parts = append(parts, s.standIn(key.Source))
			}
		}
		if tokens += len(step.Tokens); step.Field == nil {
			index++
		}
	}
	return parts
}

func (s *scope) only(r *rule) Cond {
	y := s.value(r.syntax.Only)
	var x value
	switch word := r.lacking(bindsValue); {
	case r.Kind == Deny || r.Kind == Never:
		s.report(faultAt(y.Pos, "bad-only", "`only` is for `allow` and `always`: after `%s` it could be read both ways", r.Kind).
			suggest("use `if`, and compare `value` or `subject`"))
	case r.badVerb:
	case word == "":
		x = s.actionValue(Source{y.Pos, "value"})
	case r.lacking(bindsSubject) == "":
		x = s.subject(Source{y.Pos, "subject"})
	default:
		s.report(faultAt(y.Pos, "bad-only", "`only` needs all verbs of the rule to have a value, or all to have a subject, and `%s` has no value", word).
			suggest("assign, add, remove and increment have a value; grant, revoke and inspect have a subject"))
	}
	switch {
	case x.faulty() || y.faulty():
		return s.standIn(y.Source)
	case y.isList:
		return s.inList(s.spell(y.Pos, x.Text, " in ", y.Text), x, y.items)
	case y.scalar() == 0:
		return s.mismatch(y.Source, y.misfit("`only` takes a single value or a list").suggest("write %s", quote("if "+x.Text+" in "+y.Text)))
	}
	return s.equal(s.spell(y.Pos, x.Text, " == ", y.Text), x, y)
}

func bindsValue(v Verb) bool   { return v == Assign || v == Add || v == Remove || v == Increment }
func bindsSubject(v Verb) bool { return v == Grant || v == Revoke || v == Inspect }

// lacking returns the first of a rule's verbs that does not bind something, or "".
func (r *rule) lacking(binds func(Verb) bool) string {
	for _, word := range r.words {
		if verbs := standsFor(word.Text); len(verbs) > 1 || !binds(verbs[0]) {
			return word.Text
		}
	}
	return ""
}

func (s *scope) subject(src Source) value {
	if word := s.clause.rule.lacking(bindsSubject); word != "" {
		s.report(faultAt(src.Pos, "unbound", "`%s` has no `subject`", word).
			suggest("only grant, revoke and inspect have one; the acting user is `user`"))
		return value{}
	}
	return valueOf(&Subject{src})
}

// actionValue resolves `value`.
func (s *scope) actionValue(src Source) value {
	r, t := s.clause.rule, s.clause.target
	if word := r.lacking(bindsValue); word != "" {
		s.report(faultAt(src.Pos, "unbound", "`%s` has no `value`", word).suggest("only assign, add, remove and increment have one"))
		return value{}
	}
	if t.faulty || r.badVerb || s.faulty[t.data()] {
		return value{}
	}
	var found typeSet
	for _, verb := range r.verbs {
		found |= s.leafTypes(r, t.data(), verb)
	}
	switch {
	case found == 1<<Text|1<<Int:
		s.report(faultAt(src.Pos, "type-mismatch", "`value` would be text for some of what this rule covers in %s, and an integer for the rest", t.object.Name).
			suggest("split the rule, and name its targets"))
		return value{}
	case found == 1<<Int, found == 0 && r.verbs[0] == Increment:
		return valueOf(&Value{src, Int})
	}
	return valueOf(&Value{src, Text})
}

// typeSet has a bit for each Scalar.
type typeSet uint8

type nodeVerb struct {
	node *Node
	verb Verb
}

// leafTypes returns the types of the places at or beneath n that a verb acts on, counting as Text all
// that holds no integer. It is empty if there are none.
func (c *checker) leafTypes(r *rule, n *Node, verb Verb) typeSet {
	c.spend(r.Pos, 1)
	found, known := c.reached[nodeVerb{n, verb}]
	if known {
		return found
	}
	if n.Accepts(verb) {
		found = 1 << Text
		if n.OfInt || n.Type.IsCounter() {
			found = 1 << Int
		}
	}
	if children := n.Children(); len(children) > 0 {
		for _, child := range children {
			found |= c.leafTypes(r, child, verb)
		}
		c.reached[nodeVerb{n, verb}] = found
	}
	return found
}
