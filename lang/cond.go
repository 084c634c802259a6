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
	// `self.role` has one Holding, whose On is nil.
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
	// Has asks Role about the text User in place of the acting user. Role is a *HasRole, or a *UseLet of an
	// Inherited let. The Refs in Role are read as anywhere else, so a *User among their Args is still who acts.
	// Has is unknown if User is. Otherwise it is tried on each concurrent value of User, and is unknown unless
	// all agree. For a value that is unset or "" it is false, even behind an unknown Ref.
	Has struct {
		Source
		User Operand
		Role Cond
	}
	// Quantifier is `some` or `every`: the `or` or the `and` of Body, with Var bound in turn to each element of
	// a set, or to the key of each map entry that holds something. It is unknown if Over is.
	// A quantifier over a [list] is spelled out as an Or or an And instead.
	Quantifier struct {
		Source
		Every bool
		Var   *Variable
		Over  *Field
		Body  Cond
	}
)

// Variable is the name that a Quantifier binds. No let can see one that is bound outside it.
type Variable struct{ Decl }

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

func (*Const) isCond()      {}
func (*Not) isCond()        {}
func (*And) isCond()        {}
func (*Or) isCond()         {}
func (*Compare) isCond()    {}
func (*InList) isCond()     {}
func (*In) isCond()         {}
func (*Overlaps) isCond()   {}
func (*IsEmpty) isCond()    {}
func (*IsOn) isCond()       {}
func (*HasRole) isCond()    {}
func (*UseLet) isCond()     {}
func (*Has) isCond()        {}
func (*Quantifier) isCond() {}
