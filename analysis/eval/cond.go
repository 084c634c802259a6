package eval

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// evaluation is the work on one request in one state.
type evaluation struct {
	state   *State
	request lang.Request
	self    scope
	// lets keeps the cost linear however often lets use one another.
	lets map[letIn]Truth
	// circuits holds the work on each group of recursive lets, by the group's first let.
	circuits map[*lang.LetGroup]*circuit
	// assigned is set where the request's register is to be read as the request would leave it.
	assigned bool
	// tracer is nil unless the request is being explained.
	tracer *tracer
}

type letIn struct {
	let    *lang.Let
	at     instance
	holder string
}

func (s *State) evaluate(r lang.Request) *evaluation {
	return &evaluation{state: s, request: r, self: scope{at: instanceOf(r.Object, r.IDs), ids: r.IDs}}
}

// Truth returns the value that a condition of the request's object, such as a clause's, has for the request.
// Map keys that the request does not name are unknown, and so is the value in a delete.
func (s *State) Truth(r lang.Request, c lang.Cond) Truth {
	e := s.evaluate(r)
	return e.truth(e.self, c, Unknown)
}

// truth evaluates c. Unless hope is Unknown, each atom that depends on a key which the request
// leaves free is taken to be whatever moves c towards hope. A quantifier counts as one atom.
func (e *evaluation) truth(in scope, c lang.Cond, hope Truth) Truth {
	switch c := c.(type) {
	case *lang.Not:
		return e.truth(in, c.X, hope.not()).not()
	case *lang.And:
		all := True
		for i := 0; i < len(c.Parts) && all != False; i++ {
			all = min(all, e.truth(in, c.Parts[i], hope))
		}
		return all
	case *lang.Or:
		some := False
		for i := 0; i < len(c.Parts) && some != True; i++ {
			some = max(some, e.truth(in, c.Parts[i], hope))
		}
		return some
	}
	if hope != Unknown && e.usesFreeKey(c) {
		return hope
	}
	return e.atom(in, c)
}

func (e *evaluation) usesFreeKey(c lang.Cond) bool {
	return slices.ContainsFunc(lang.Operands(c), func(x lang.Operand) bool {
		key, ok := x.(*lang.Key)
		return ok && key.Index >= len(e.request.Keys)
	})
}

func (e *evaluation) atom(in scope, c lang.Cond) Truth {
	switch c := c.(type) {
	case *lang.Const:
		return truthOf(c.Value)
	case *lang.Compare:
		return e.compare(in, c)
	case *lang.InList:
		return e.inList(in, c)
	case *lang.In:
		return e.contains(in, c)
	case *lang.Overlaps:
		return e.overlaps(in, c)
	case *lang.IsEmpty:
		return e.isEmpty(in, c.X)
	case *lang.IsOn:
		return e.isOn(in, c.X)
	case *lang.HasRole:
		return e.hasRole(in, c)
	case *lang.UseLet:
		return e.useLet(in, c)
	case *lang.Has:
		return e.has(in, c)
	case *lang.Quantifier:
		return e.quantifier(in, c)
	}
	panic(fmt.Sprintf("eval: unexpected condition %T", c))
}

func (e *evaluation) compare(in scope, c *lang.Compare) Truth {
	xs, ys := e.values(in, c.X), e.values(in, c.Y)
	if xs == nil || ys == nil {
		return Unknown
	}
	return agreed(xs, func(x scalar) Truth {
		return agreed(ys, func(y scalar) Truth {
			if c.Op == lang.Equal {
				return equal(x, y, c.X.Scalar())
			}
			return ordered(x, c.Op, y)
		})
	})
}

func equal(x, y scalar, as lang.Scalar) Truth {
	if as == lang.Int {
		if _, numeric := integer(x.text); !numeric {
			return False
		}
	}
	return truthOf(x.set && x == y)
}

func ordered(x scalar, op lang.CompareOp, y scalar) Truth {
	a, xNumeric := integer(x.text)
	b, yNumeric := integer(y.text)
	if !xNumeric || !yNumeric {
		return Unknown
	}
	switch cmp.Compare(a, b) {
	case -1:
		return truthOf(op == lang.Less || op == lang.LessOrEqual)
	case 1:
		return truthOf(op == lang.Greater || op == lang.GreaterOrEqual)
	}
	return truthOf(op == lang.LessOrEqual || op == lang.GreaterOrEqual)
}

func (e *evaluation) inList(in scope, c *lang.InList) Truth {
	xs := e.values(in, c.X)
	items := make([]values, len(c.Items))
	for i, item := range c.Items {
		items[i] = e.values(in, item)
	}
	if xs == nil || slices.ContainsFunc(items, func(item values) bool { return item == nil }) {
		return Unknown
	}
	return agreed(xs, func(x scalar) Truth {
		found := False
		for _, item := range items {
			found = max(found, agreed(item, func(y scalar) Truth { return equal(x, y, c.X.Scalar()) }))
		}
		return found
	})
}

func (e *evaluation) contains(in scope, c *lang.In) Truth {
	xs, stored := e.values(in, c.X), e.field(in, c.Of)
	if xs == nil || stored == nil {
		return Unknown
	}
	return agreed(xs, func(x scalar) Truth {
		if !x.set {
			return False
		}
		for i := range stored.Entries {
			if entry := &stored.Entries[i]; entry.Key == x.text && !entry.Value.Empty() {
				return True
			}
		}
		return truthOf(slices.Contains(stored.Strings, x.text))
	})
}

func (e *evaluation) overlaps(in scope, c *lang.Overlaps) Truth {
	x, y := e.field(in, c.X), e.field(in, c.Y)
	if x == nil || y == nil {
		return Unknown
	}
	return truthOf(slices.ContainsFunc(x.Strings, func(element string) bool { return slices.Contains(y.Strings, element) }))
}

func (e *evaluation) isEmpty(in scope, x lang.Operand) Truth {
	if f, ok := x.(*lang.Field); ok && !f.Node.Type.IsRegister() {
		if stored := e.field(in, f); stored != nil {
			return truthOf(stored.Empty())
		}
		return Unknown
	}
	if all := e.values(in, x); all != nil {
		return agreed(all, func(v scalar) Truth { return truthOf(v.text == "") })
	}
	return Unknown
}

func (e *evaluation) isOn(in scope, x lang.Operand) Truth {
	if value, ok := x.(*lang.ContextValue); ok {
		return truthOf(e.contextValue(value.Field).Bool)
	}
	if stored := e.field(in, x.(*lang.Field)); stored != nil {
		return truthOf(stored.Enabled)
	}
	return Unknown
}

func (e *evaluation) hasRole(in scope, c *lang.HasRole) Truth {
	some := False
	for _, h := range c.Holdings {
		switch on := e.resolve(in, h.On); on.presence {
		case unknown:
			some = max(some, Unknown)
		case present:
			some = max(some, e.holds(cmp.Or(in.holder, e.request.User), h.Role, on))
		case unset:
		}
	}
	return some
}

func (e *evaluation) has(in scope, c *lang.Has) Truth {
	users := e.values(in, c.User)
	if users == nil {
		return Unknown
	}
	return agreed(users, func(user scalar) Truth {
		if in.holder = user.text; user.text == "" {
			return False
		}
		return e.atom(in, c.Role)
	})
}
