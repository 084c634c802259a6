package lang

// Source is the part of the spec that something came from. Text has no comments or line breaks.
type Source struct {
	Pos  Pos
	Text string
}

// Src returns s, so that every Cond and Operand tells where it came from.
func (s Source) Src() Source { return s }

// Cond is a condition with three values: true, false and unknown, combined by Kleene's logic.
// A condition on operands is unknown if one of them is. Otherwise it is tried on every combination
// of their concurrent values, and is unknown unless all agree.
type Cond interface {
	Src() Source
	isCond()
}

type (
	// Const is `true` or `false`.
	Const struct {
		Source
		Value bool
	}
	// Not also stands for `!=`, `not in` and `is not empty`.
	Not struct {
		Source
		X Cond
	}
	// And has at least two parts.
	And struct {
		Source
		Parts []Cond
	}
	// Or has at least two parts.
	Or struct {
		Source
		Parts []Cond
	}
	// Compare has two operands of one type, Text or Int; only Equal applies to text. An unset or
	// non-numeric register equals nothing, and its order is unknown.
	Compare struct {
		Source
		Op   CompareOp
		X, Y Operand
	}
	// InList asks, for each concurrent value of X, whether it equals one of at least one Items.
	InList struct {
		Source
		X     Operand
		Items []Operand
	}
	// In asks whether the text X is an element of a set, or the key of a map entry that holds something:
	// an element, a register's value, an enabled flag or a count other than 0.
	In struct {
		Source
		X  Operand
		Of *Field
	}
	// Overlaps asks whether two sets share an element.
	Overlaps struct {
		Source
		X, Y *Field
	}
	// IsEmpty asks whether a set or map holds nothing, or whether a register or a text is unset or "".
	IsEmpty struct {
		Source
		X Operand
	}
	// IsOn asks whether X, a flag's *Field or a bool *ContextValue, is on.
	IsOn struct {
		Source
		X Operand
	}
	// HasRole asks whether the acting user holds any of at least one Holdings.
	HasRole struct {
		Source
		Holdings []Holding
	}
	// UseLet is the value of a let inside the object Of. It is unknown if Of is.
	UseLet struct {
		Source
		Of  *Ref
		Let *Let
	}
)

// Holding is a role on exactly one object, not counting its layers.
type Holding struct {
	On   *Ref
	Role *Role
}

// CompareOp is the operator of a Compare.
type CompareOp uint8

// The operators.
const (
	Equal CompareOp = iota + 1
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
)

func (*Const) isCond()    {}
func (*Not) isCond()      {}
func (*And) isCond()      {}
func (*Or) isCond()       {}
func (*Compare) isCond()  {}
func (*InList) isCond()   {}
func (*In) isCond()       {}
func (*Overlaps) isCond() {}
func (*IsEmpty) isCond()  {}
func (*IsOn) isCond()     {}
func (*HasRole) isCond()  {}
func (*UseLet) isCond()   {}
