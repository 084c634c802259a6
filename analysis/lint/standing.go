package lint

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// A standing is one way to meet a condition: the atoms that must be true or false. It stands for
// the least privileged user who meets it that way. Objects of one type are not told apart.
type standing []literal

type literal struct {
	atom  lang.Cond
	holds bool
}

// maxStandings keeps the expansion of a condition small. Beyond it, ways to meet the condition go unexamined.
const maxStandings = 32

// standings expands conditions, each let once.
type standings map[literal][]standing

func (known standings) of(c lang.Cond, holds bool) []standing {
	switch c := c.(type) {
	case *lang.Const:
		if c.Value == holds {
			return []standing{nil}
		}
		return nil
	case *lang.Not:
		return known.of(c.X, !holds)
	case *lang.And:
		return known.combine(c.Parts, holds, holds)
	case *lang.Or:
		return known.combine(c.Parts, holds, !holds)
	case *lang.UseLet:
		use := literal{c.Let.Cond, holds}
		if _, done := known[use]; !done {
			// Coming back to a recursive let adds no way to meet it, and no demand on failing it.
			known[use] = known.of(&lang.Const{}, holds)
			known[use] = known.of(c.Let.Cond, holds)
		}
		return known[use]
	case *lang.Has:
		if is[*lang.User](c.User) {
			return known.of(c.Role, holds)
		}
	case *lang.Quantifier:
		if holds != c.Every {
			return product([]standing{{{c, holds}}}, known.of(c.Body, holds))
		}
	case *lang.HasRole:
		if holds {
			var each []standing
			for _, h := range c.Holdings {
				each = append(each, standing{}.holding(h.Role))
			}
			return each
		}
	}
	return []standing{{{c, holds}}}
}

func (known standings) combine(parts []lang.Cond, holds, all bool) []standing {
	result := slices.Clone(known.of(parts[0], holds))
	for _, part := range parts[1:] {
		if next := known.of(part, holds); all {
			result = product(result, next)
		} else {
			result = append(result, next...)
		}
		result = result[:min(len(result), maxStandings)]
	}
	return result
}

func product(firsts, seconds []standing) []standing {
	var all []standing
	for _, first := range firsts {
		for _, second := range seconds {
			both := slices.Clone(first)
			for _, lit := range second {
				if !slices.Contains(both, lit) {
					both = append(both, lit)
				}
			}
			all = append(all, both)
		}
	}
	return all
}

func (s standing) has(test func(atom lang.Cond) bool) bool {
	return slices.ContainsFunc(s, func(lit literal) bool { return lit.holds && test(lit.atom) })
}

// heldRole returns the role that a literal demands, or nil.
func (lit literal) heldRole() *lang.Role {
	if has, ok := lit.atom.(*lang.HasRole); ok && lit.holds {
		return has.Holdings[0].Role
	}
	return nil
}

func (s standing) roles() []*lang.Role {
	var roles []*lang.Role
	for _, lit := range s {
		if role := lit.heldRole(); role != nil {
			roles = append(roles, role)
		}
	}
	return roles
}

// holding returns the standing with more roles.
func (s standing) holding(roles ...*lang.Role) standing {
	s = slices.Clip(s)
	for _, role := range roles {
		s = append(s, literal{&lang.HasRole{Holdings: []lang.Holding{{Role: role}}}, true})
	}
	return s
}

// lacking returns the standing without a role.
func (s standing) lacking(role *lang.Role) standing {
	return slices.DeleteFunc(slices.Clone(s), func(lit literal) bool { return lit.heldRole() == role })
}

// special reports whether the standing singles users out, by a role or by their name.
func (s standing) special() bool {
	return len(s.roles()) > 0 || s.has(func(atom lang.Cond) bool { return aboutUser(atom) && !aboutRequest(atom) })
}

// may reports whether the rules could let the standing's user do an action, which may be nil.
func (s standing) may(a *lang.Action) bool { return a != nil && newEstimate(s.says).mayAllow(a) }

// says returns what the standing tells of an atom. A privilege that it does not mention is lacking.
func (s standing) says(atom lang.Cond) eval.Truth {
	if has, ok := atom.(*lang.HasRole); ok {
		return truthOf(slices.ContainsFunc(s, func(lit literal) bool { return asksFor(has, lit.heldRole()) }))
	}
	for _, lit := range s {
		if sameShape(lit.atom, atom) {
			return truthOf(lit.holds)
		}
	}
	if aboutUser(atom) && len(dataOf(atom)) > 0 {
		return eval.False
	}
	return eval.Unknown
}

// saysStrictly is like says, but also takes the user not to be the one whom an id or a key names.
func (s standing) saysStrictly(atom lang.Cond) eval.Truth {
	truth := s.says(atom)
	if truth == eval.Unknown && namesUser(atom) {
		return eval.False
	}
	return truth
}

// sameShape reports whether two atoms ask the same of the same fields, through whichever objects.
func sameShape(a, b lang.Cond) bool {
	return a == b || reflect.TypeOf(a) == reflect.TypeOf(b) && shapeOf(a) == shapeOf(b)
}

func shapeOf(atom lang.Cond) string {
	var parts []string
	switch c := atom.(type) {
	case *lang.Quantifier, *lang.Has:
		parts = append(parts, c.Src().Text)
	case *lang.UseLet:
		return fmt.Sprintf("%p %s", c.Let, c.Text)
	}
	for _, x := range operandsOf(atom) {
		switch x := x.(type) {
		case *lang.Field:
			parts = append(parts, spell.Node(x.Node))
		case *lang.ID, *lang.Key:
		default:
			parts = append(parts, x.Src().Text)
		}
	}
	if compare, ok := atom.(*lang.Compare); ok && compare.Op != lang.Equal {
		return fmt.Sprint(compare.Op, parts)
	}
	slices.Sort(parts)
	return strings.Join(parts, "\n")
}

func aboutUser(atom lang.Cond) bool { return slices.ContainsFunc(operandsOf(atom), is[*lang.User]) }

// aboutRequest reports whether an atom asks about the request's value or subject.
func aboutRequest(atom lang.Cond) bool {
	return slices.ContainsFunc(operandsOf(atom), func(x lang.Operand) bool { return is[*lang.Value](x) || is[*lang.Subject](x) })
}

// namesUser reports whether an atom says that an id or a map key is the acting user.
func namesUser(atom lang.Cond) bool {
	c, ok := atom.(*lang.Compare)
	return ok && len(dataOf(c)) == 0 && aboutUser(c) &&
		slices.ContainsFunc([]lang.Operand{c.X, c.Y}, func(x lang.Operand) bool { return is[*lang.ID](x) || is[*lang.Key](x) })
}

// namesSelf reports whether an atom says that the request's value or subject is the acting user.
func namesSelf(atom lang.Cond) bool {
	c, ok := atom.(*lang.Compare)
	return ok && len(dataOf(c)) == 0 && aboutUser(c) && aboutRequest(c)
}

func asksFor(has *lang.HasRole, role *lang.Role) bool {
	return slices.ContainsFunc(has.Holdings, func(h lang.Holding) bool { return h.Role == role })
}

func is[T lang.Operand](x lang.Operand) bool {
	_, ok := x.(T)
	return ok
}
