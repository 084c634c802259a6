package lang

import (
	"cmp"

	"github.com/acgregate/acgen/internal/syntax"
)

// scope is where a condition or an operand stands.
type scope struct {
	*checker
	object *object
	// topLevel is set in the rules and lets outside any object, and inLayer in the arguments of a layer.
	topLevel, inLayer bool
	// A condition belongs to a let or to a clause.
	let    *let
	clause *clauseScope
	// variables holds what the enclosing quantifiers bind.
	variables map[string]*variable
	// under is the outermost enclosing word that a let cannot recur through, such as `not`.
	under string
}

// within returns the scope beneath a word that a let cannot recur through.
func (s *scope) within(word string) *scope {
	inner := *s
	inner.under = cmp.Or(s.under, word)
	return &inner
}

func (s *scope) or(or *syntax.Or) Cond {
	parts := make([]Cond, len(or.Parts))
	for i, and := range or.Parts {
		terms := make([]Cond, len(and.Parts))
		for j, t := range and.Parts {
			terms[j] = s.term(t)
		}
		parts[i] = allOf(s.source(and.Span), terms)
	}
	return anyOf(s.source(or.Span), parts)
}

// allOf joins conditions into one flat And, if it takes one.
func allOf(src Source, parts []Cond) Cond {
	switch len(parts) {
	case 0:
		return &Const{src, true}
	case 1:
		return parts[0]
	}
	and := &And{Source: src}
	for _, part := range parts {
		if inner, ok := part.(*And); ok {
			and.Parts = append(and.Parts, inner.Parts...)
		} else {
			and.Parts = append(and.Parts, part)
		}
	}
	return and
}

func anyOf(src Source, parts []Cond) Cond {
	switch len(parts) {
	case 0:
		return &Const{src, false}
	case 1:
		return parts[0]
	}
	return &Or{src, parts}
}

func (s *scope) term(t *syntax.Term) Cond {
	src := s.source(t.Span)
	s.spend(src.Pos, partCost/2)
	switch {
	case t.Not != nil:
		return &Not{src, s.within("not").term(t.Not)}
	case t.Group != nil:
		return s.or(t.Group)
	case t.Quantifier != nil:
		return s.quantifier(src, t.Quantifier)
	case t.Relation == nil:
		return s.condition(s.value(t.X))
	case t.Relation.Negated():
		return &Not{src, s.relation(s.affirmed(t), t)}
	}
	return s.relation(src, t)
}

// affirmed spells a negated relation without its negation.
func (s *scope) affirmed(t *syntax.Term) Source {
	x := s.source(t.X.Span)
	switch r := t.Relation; r.Op {
	case "":
		return s.spell(x.Pos, x.Text, " is empty")
	case "in":
		return s.spell(x.Pos, x.Text, " in ", s.source(r.Y.Span).Text)
	default:
		return s.spell(x.Pos, x.Text, " == ", s.source(r.Y.Span).Text)
	}
}

// spell makes up the source of something that the spec says in other words.
func (c *checker) spell(pos Pos, parts ...string) Source {
	text := ""
	for _, part := range parts {
		text += part
	}
	c.spend(pos, partCost/2+len(text)/16)
	return Source{pos, text}
}

func (s *scope) relation(src Source, t *syntax.Term) Cond {
	s = s.within(t.Relation.Op)
	x, r := s.value(t.X), t.Relation
	if r.Y == nil {
		return s.isEmpty(src, x)
	}
	y := s.value(r.Y)
	switch {
	case x.faulty() || y.faulty():
		return s.standIn(src)
	case r.Op == "has":
		return s.has(src, x, y)
	case r.Op == "in":
		return s.in(src, x, y)
	case r.Op == "overlaps":
		return s.overlaps(src, x, y)
	case r.Op == "==" || r.Op == "!=":
		return s.equal(src, x, y)
	}
	for _, v := range []value{x, y} {
		if v.scalar() != Int {
			return s.mismatch(src, v.misfit("only integers have an order for `"+r.Op+"`"))
		}
	}
	return &Compare{src, orders[r.Op], x.operand, y.operand}
}

var orders = map[string]CompareOp{"<": Less, "<=": LessOrEqual, ">": Greater, ">=": GreaterOrEqual}

// condition takes a value as a condition.
func (s *scope) condition(v value) Cond {
	switch {
	case v.faulty():
		return s.standIn(v.Source)
	case v.cond != nil:
		return v.cond
	}
	f := v.misfit("a condition is needed here")
	switch _, isUser := v.operand.(*User); {
	case v.scalar() == 0:
		f.suggest("ask what it holds, as in %s", quote("user in "+v.Text))
	case v.scalar() == Text && !isUser:
		f.suggest("compare it, as in %s", quote(v.Text+" == user"))
	default:
		f.suggest("compare it with something")
	}
	return s.mismatch(v.Source, f)
}

// standIn takes the place of a faulty condition. A model that holds one must never be returned,
// so it makes sure that something has been reported.
func (s *scope) standIn(src Source) Cond {
	if len(s.faults) == 0 && s.object != s.nowhere {
		panic("lang: a condition was dropped without a diagnostic: " + src.Text)
	}
	return &Const{Source: src}
}

func (s *scope) mismatch(src Source, f *fault) Cond {
	if s.topLevel && s.object != s.nowhere {
		f.message += " (in " + s.object.Name + ")"
	}
	s.report(f)
	return s.standIn(src)
}

func (s *scope) equal(src Source, x, y value) Cond {
	if f := incomparable(x, y); f != nil {
		return s.mismatch(src, f)
	}
	if x.scalar() != Bool {
		return &Compare{src, Equal, x.operand, y.operand}
	}
	// A role that the object lacks is a Const too. It is kept in preference to `true` or `false`, so that it can be warned of.
	_, both := y.cond.(*Const)
	if _, constant := x.cond.(*Const); constant && (!both || syntax.Reserved(x.Text)) {
		x, y = y, x
	}
	if constant, ok := y.cond.(*Const); ok {
		if constant.Value {
			return x.cond
		}
		return &Not{src, x.cond}
	}
	notX, notY := &Not{s.spell(x.Pos, "not ", x.Text), x.cond}, &Not{s.spell(y.Pos, "not ", y.Text), y.cond}
	return &Or{src, []Cond{
		&And{s.spell(src.Pos, x.Text, " and ", y.Text), []Cond{x.cond, y.cond}},
		&And{s.spell(src.Pos, notX.Text, " and ", notY.Text), []Cond{notX, notY}},
	}}
}

func incomparable(x, y value) *fault {
	for _, v := range []value{x, y} {
		if v.scalar() == 0 {
			return v.misfit("only single values can be compared").suggest("use `in`, `overlaps` or `is empty`")
		}
	}
	if x.scalar() == y.scalar() {
		return nil
	}
	f := faultAt(y.Pos, "type-mismatch", "%s is %s, and cannot be compared with %s, which is %s", quote(y.Text), y.kind(), quote(x.Text), x.kind())
	for _, v := range []value{x, y} {
		if v.isRole() {
			f.suggest(roleAdvice, quote(v.Text))
		}
	}
	return f
}

func (s *scope) in(src Source, x, of value) Cond {
	if of.isList {
		return s.inList(src, x, of.items)
	}
	field, _ := of.operand.(*Field)
	switch {
	case field == nil || !field.Node.Type.IsSet() && field.Node.Entry == nil:
		f := of.misfit("`in` needs a set, a list or a `map of`")
		if _, isUser := x.operand.(*User); of.isRole() && isUser {
			f.suggest(roleAdvice, quote(of.Text))
		} else if of.isRole() {
			f.suggest("write %s", quote(x.Text+" has "+of.Text))
		}
		return s.mismatch(src, f)
	case x.set() != nil || x.isList:
		return s.mismatch(src, x.misfit("`in` asks about a single text").
			suggest("for all of them write %s, and for any of them use `some` or `overlaps`", quote("every x in "+x.Text+": x in "+of.Text)))
	case x.scalar() != Text:
		return s.mismatch(src, x.misfit("the elements of a set and the keys of a map are text"))
	}
	return &In{src, x.operand, field}
}

func (s *scope) inList(src Source, x value, items []value) Cond {
	if x.scalar() == 0 {
		return s.mismatch(src, x.misfit("only a single value can be in a list").suggest("use `overlaps` for a set"))
	}
	var operands []Operand
	var alternatives []Cond
	for _, item := range items {
		if f := incomparable(x, item); f != nil {
			s.mismatch(src, f)
		} else if x.scalar() == Bool {
			alternatives = append(alternatives, s.equal(s.spell(src.Pos, x.Text, " == ", item.Text), x, item))
		} else {
			operands = append(operands, item.operand)
		}
	}
	if len(operands) == 0 {
		return anyOf(src, alternatives)
	}
	return &InList{src, x.operand, operands}
}

func (s *scope) overlaps(src Source, x, y value) Cond {
	if x.isList {
		x, y = y, x
	}
	const need = "`overlaps` needs two sets, or a set and a list"
	switch {
	case x.set() == nil:
		return s.mismatch(src, x.misfit(need))
	case y.set() != nil:
		return &Overlaps{src, x.set(), y.set()}
	case !y.isList:
		return s.mismatch(src, y.misfit(need))
	}
	parts := make([]Cond, len(y.items))
	for i, item := range y.items {
		parts[i] = s.in(s.spell(item.Pos, item.Text, " in ", x.Text), item, x)
	}
	return anyOf(src, parts)
}

func (s *scope) isEmpty(src Source, x value) Cond {
	if x.faulty() {
		return s.standIn(src)
	}
	field, _ := x.operand.(*Field)
	if x.scalar() == Text || field != nil && (field.Scalar() == 0 || field.Node.OfInt) {
		return &IsEmpty{src, x.operand}
	}
	return s.mismatch(src, x.misfit("only a set, a map, a register or text can be empty"))
}
