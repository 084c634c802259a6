package lang

// Ref leads to a layer or a looked-up object. A nil *Ref is the object that the condition belongs to.
//
// It is unknown if From is. It is unset if From is unset. Otherwise it is unknown if an argument is
// unknown or has differing values, and else unset if an argument is unset or "". Behind an unset Ref no role
// is held, ids and registers are unset, and other data is empty. Behind an unknown one all is unknown.
// A Ref is unknown too if its object, or one of that object's LiveLayers, is Created and not live.
type Ref struct {
	Source
	Object *Object
	// From is the object inside which Args are read: the layer that this one is a layer of.
	From *Ref
	// Args are texts, one for each of Object.IDs.
	Args []Operand
}

// Operand is a value in a condition.
type Operand interface {
	Src() Source
	// Scalar is the operand's type, or 0 for a set or a map.
	Scalar() Scalar
}

type (
	// TextLit is a string.
	TextLit struct {
		Source
		Value string
	}
	// IntLit is an integer.
	IntLit struct {
		Source
		Value int64
	}
	// User is the acting user.
	User struct{ Source }
	// Subject is the user whose roles are granted, revoked or inspected.
	Subject struct{ Source }
	// Value is what is assigned, added, removed or counted. It is unknown in a Delete action.
	Value struct {
		Source
		Type Scalar
	}
	// Key is a map key on the action's path, counted from the root. It is unknown when the action has
	// no more than Index keys, which is so for a delete from a level above.
	Key struct {
		Source
		Index int
	}
	// Bound is the element or key that an enclosing Quantifier has bound. It is one known text, possibly "".
	Bound struct {
		Source
		Var *Variable
	}
	// ID is an id of the object Of, by its index in Object.IDs.
	ID struct {
		Source
		Of    *Ref
		Index int
	}
	// ContextValue is a field of the context.
	ContextValue struct {
		Source
		Field *ContextField
	}
	// Field is stored data of the object Of. Keys holds a text for each map key on the way to Node.
	// The field is unknown if a key is unknown or has differing values, and else unset if a key is unset.
	// A bare `register` that holds "" is unset, since Antidote reads both alike.
	Field struct {
		Source
		Of   *Ref
		Node *Node
		Keys []Operand
	}
)

// Scalar implements Operand.
func (*TextLit) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (*IntLit) Scalar() Scalar { return Int }

// Scalar implements Operand.
func (*User) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (*Subject) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (v *Value) Scalar() Scalar { return v.Type }

// Scalar implements Operand.
func (*Key) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (*Bound) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (*ID) Scalar() Scalar { return Text }

// Scalar implements Operand.
func (c *ContextValue) Scalar() Scalar { return c.Field.Type }

// Scalar implements Operand.
func (f *Field) Scalar() Scalar {
	switch t := f.Node.Type; {
	case t.IsCounter() || f.Node.OfInt:
		return Int
	case t.IsRegister():
		return Text
	case t.IsFlag():
		return Bool
	}
	return 0
}
