package listing

import "github.com/acgregate/acgen/lang"

// filled returns operands that must each hold something for a test to be true, or to be false if want is not set.
func filled(c lang.Cond, want bool) (found []lang.Operand) {
	switch c := c.(type) {
	case *lang.IsEmpty:
		if !want {
			return []lang.Operand{c.X}
		}
	case *lang.Overlaps:
		if want {
			return []lang.Operand{c.X, c.Y}
		}
	case *lang.Quantifier:
		if c.Every != want {
			return []lang.Operand{c.Over}
		}
	case *lang.InList:
		if want && isRegister(c.X) {
			return []lang.Operand{c.X}
		}
	case *lang.Compare:
		// An unset register equals nothing, and its order is unknown. A counter that holds nothing is 0.
		left, leftFixed := c.X.(*lang.IntLit)
		right, rightFixed := c.Y.(*lang.IntLit)
		if isRegister(c.X) && (want || c.Op != lang.Equal) || isCounter(c.X) && rightFixed && holds(0, c.Op, right.Value) != want {
			found = append(found, c.X)
		}
		if isRegister(c.Y) && (want || c.Op != lang.Equal) || isCounter(c.Y) && leftFixed && holds(left.Value, c.Op, 0) != want {
			found = append(found, c.Y)
		}
	}
	return found
}

func isRegister(x lang.Operand) bool {
	field, ok := x.(*lang.Field)
	return ok && field.Node.Type.IsRegister()
}

func isCounter(x lang.Operand) bool {
	field, ok := x.(*lang.Field)
	return ok && field.Node.Type.IsCounter()
}

func holds(x int64, op lang.CompareOp, y int64) bool {
	return map[lang.CompareOp]bool{
		lang.Equal: x == y, lang.Less: x < y, lang.LessOrEqual: x <= y, lang.Greater: x > y, lang.GreaterOrEqual: x >= y,
	}[op]
}
