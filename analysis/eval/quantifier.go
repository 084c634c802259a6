package eval

import "github.com/acgregate/acgen/lang"

// binding is the element that a quantifier's variable stands for, within those of the quantifiers around it.
type binding struct {
	variable *lang.Variable
	text     string
	outer    *binding
}

func (b *binding) element(v *lang.Variable) string {
	for b.variable != v {
		b = b.outer
	}
	return b.text
}

// elements returns the scope of a quantifier's body for each element, and false if its set is unknown.
func (e *evaluation) elements(in scope, q *lang.Quantifier) ([]scope, bool) {
	stored := e.field(in, q.Over)
	if stored == nil {
		return nil, false
	}
	var all []scope
	bind := func(text string) {
		inner := in
		inner.bound = &binding{q.Var, text, in.bound}
		all = append(all, inner)
	}
	for _, text := range stored.Strings {
		bind(text)
	}
	for i := range stored.Entries {
		if entry := &stored.Entries[i]; !entry.Value.Empty() {
			bind(entry.Key)
		}
	}
	return all, true
}

// settling returns the value that settles a quantifier as soon as one element gives it.
func settling(q *lang.Quantifier) Truth { return truthOf(!q.Every) }

func (e *evaluation) quantifier(in scope, q *lang.Quantifier) Truth {
	elements, known := e.elements(in, q)
	if !known {
		return Unknown
	}
	result := settling(q).not()
	for _, inner := range elements {
		switch truth := e.truth(inner, q.Body, Unknown); truth {
		case settling(q):
			return truth
		case Unknown:
			result = Unknown
		default:
		}
	}
	return result
}
