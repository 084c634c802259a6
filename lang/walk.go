package lang

// Parts returns what a `not`, an `and` or an `or` is made of, and nil for any other condition,
// a Quantifier and a Has included.
func Parts(c Cond) []Cond {
	switch c := c.(type) {
	case *Not:
		return []Cond{c.X}
	case *And:
		return c.Parts
	case *Or:
		return c.Parts
	}
	return nil
}

// Operands returns every operand that c depends on, however deep in keys, references and quantifiers,
// without entering lets. It leaves out the arguments of a Ref with a From, which belong to another object.
func Operands(c Cond) []Operand {
	var w operandWalk
	w.cond(c)
	return w.found
}

type operandWalk struct{ found []Operand }

func (w *operandWalk) cond(conds ...Cond) {
	for _, c := range conds {
		switch c := c.(type) {
		case *Const:
		case *Not, *And, *Or:
			w.cond(Parts(c)...)
		case *Compare:
			w.operand(c.X, c.Y)
		case *InList:
			w.operand(c.X)
			w.operand(c.Items...)
		case *In:
			w.operand(c.X, c.Of)
		case *Overlaps:
			w.operand(c.X, c.Y)
		case *IsEmpty:
			w.operand(c.X)
		case *IsOn:
			w.operand(c.X)
		case *HasRole:
			for _, h := range c.Holdings {
				w.ref(h.On)
			}
		case *UseLet:
			w.ref(c.Of)
		case *Has:
			w.operand(c.User)
			w.cond(c.Role)
		case *Quantifier:
			w.operand(c.Over)
			w.cond(c.Body)
		}
	}
}

func (w *operandWalk) operand(operands ...Operand) {
	for _, x := range operands {
		w.found = append(w.found, x)
		switch x := x.(type) {
		case *ID:
			w.ref(x.Of)
		case *Field:
			w.ref(x.Of)
			w.operand(x.Keys...)
		}
	}
}

func (w *operandWalk) ref(r *Ref) {
	if r == nil {
		return
	}
	for r.From != nil {
		r = r.From
	}
	w.operand(r.Args...)
}
