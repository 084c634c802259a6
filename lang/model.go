package lang

import "github.com/acgregate/acgen/runtime/crdt"

// Pos is a place in a spec. Both numbers start at 1, and Col counts characters.
type Pos struct{ Line, Col int }

// Decl is what every declaration has. Pos is that of its name, and Doc its comment without the slashes.
type Decl struct {
	Name string
	Doc  string
	Pos  Pos
}

// Policy is a checked spec. All its lists are in source order, and nothing changes it after Load.
type Policy struct {
	Decl
	// File is the name given to Load.
	File    string
	Bucket  string
	Context []*ContextField
	Objects []*Object
	// Rules holds every rule and claim once, wherever it stands.
	Rules []*Rule
	// Lets declares the top-level lets. Each object that uses one has its own checked copy.
	Lets  []Decl
	Tests []*Test
	// Comments holds every comment, for tools that read directives in them.
	Comments []Comment
}

// Comment is one line's comment, without the slashes.
type Comment struct {
	Text string
	Pos  Pos
	// Trailing is set when the comment follows code on its line.
	Trailing bool
}

// Scalar is the type of a single value.
type Scalar uint8

// The scalar types.
const (
	Text Scalar = iota + 1
	Int
	Bool
)

// ContextField is a value that the application passes with a transaction.
type ContextField struct {
	Decl
	Type Scalar
	// Required makes every request malformed while this Int or Text has its zero value.
	Required bool
}

// Object is a type of stored object.
type Object struct {
	Decl
	// Key is the template, such as "exercise/{exercise}", and IDs are the names in its braces.
	Key string
	IDs []string
	// Root is the object's data: a map of its fields, or its bare CRDT.
	Root *Node
	Bare bool
	// Created marks an object whose last id is never used twice. It is live from its Create until its Destroy.
	// Every other request on it is refused unless it is live, and a Ref to it is unknown unless it is live.
	Created bool
	// Layers holds the direct layers and theirs, each once, but no Parents. The direct ones have no From.
	Layers []*Ref
	// LiveLayers holds those of Layers that are Created and are reached without reading a register.
	// Every request on this object, a Create too, is refused unless all of them are live.
	LiveLayers []*Ref
	// Parents holds the direct layers of the object's own type. Each has no From, and among its Args at least
	// one register, which lies under no map key. Conditions reach the ancestors through Inherited lets.
	//
	// An Assign that the rules allow is still refused if it closes a loop: that is, if afterwards one of the
	// Parents that read the register leads to this very object, directly or through further Parents.
	// A Ref that is unset or unknown leads nowhere.
	Parents []*Ref
	Roles   []*Role
	// CustomVerbs holds what the object declares with `action`.
	CustomVerbs []*CustomVerb
	// Lets holds the object's own lets, the top-level ones that it uses, and its Inherited ones.
	Lets []*Let
	// RequiredContext holds the policy's Required context fields, which every request on any object needs.
	RequiredContext []*ContextField
	// Clauses holds the rules and claims that apply here, top-level ones included.
	Clauses []*Clause
	// Actions holds everything that a user could try on this object.
	Actions []*Action
}

// Role is a permission that users hold on an object.
type Role struct {
	Decl
	Object    *Object
	Exclusive bool
	// Creator marks a role that a Create gives to the acting user.
	Creator bool
	// Key is the name that the role is stored under. It is Name unless the spec gives another.
	Key string
}

// CustomVerb is a verb of the application's own. It touches no data, and has no target and no value.
// Its name differs from all other verbs of its object, but may be that of a field, role or let.
type CustomVerb struct {
	Decl
	Object *Object
}

// Let is a named condition. It depends on the object, the user and the context, never on the action.
type Let struct {
	Decl
	Object   *Object
	TopLevel bool
	Cond     Cond
	// Group is nil unless the let is recursive. It then holds all the lets that reach one another, this one
	// included, and they share it. They may belong to different objects. Within Cond, a use of a let of
	// the Group stands only under And, Or and a Quantifier that is not Every, and each cycle passes a Ref.
	//
	// The value of a recursive let is the Kleene fixed point: take it to be unknown on every object, and
	// work out Cond again until nothing changes. Behind an unset Ref it is false, whatever Cond says.
	Group *LetGroup
	// Inherited marks a let that the spec does not declare. It stands for the role called Name in an object that
	// has Parents, or lies under one that has, and asks whether the user holds that role on the object, a layer,
	// an ancestor or an ancestor's layer. Its Cond is a HasRole, or'ed with uses of Inherited lets of the same
	// Name. Its Pos is that of a declaration of the role, and a declared let of Object may have the same Name.
	Inherited bool
}

// LetGroup holds recursive lets that reach one another.
type LetGroup struct{ Lets []*Let }

// Node is a place in an object's data: the root, a field, or the entries of a `map of`.
// Only a field has a Name and a Key.
type Node struct {
	Decl
	Object *Object
	Parent *Node
	// Key is the key that the field is stored under.
	Key  string
	Type crdt.Type
	// OfInt marks a register that holds decimal text.
	OfInt bool
	// A map has either Fields or an Entry.
	Fields []*Node
	Entry  *Node
}

// IsEntry reports whether n stands for the entries of a `map of`.
func (n *Node) IsEntry() bool { return n.Parent != nil && n.Parent.Entry == n }

// Children returns a map's fields, or its entry.
func (n *Node) Children() []*Node {
	if n.Entry != nil {
		return []*Node{n.Entry}
	}
	return n.Fields
}

// Path spells the way from the root to n, such as "sheets[*].due". The root's is empty.
func (n *Node) Path() string {
	switch {
	case n.Parent == nil:
		return ""
	case n.IsEntry():
		return n.Parent.Path() + "[*]"
	case n.Parent.Parent == nil:
		return n.Name
	}
	return n.Parent.Path() + "." + n.Name
}

// KeyCount is the number of map keys that it takes to name one place of this node.
func (n *Node) KeyCount() int {
	count := 0
	for ; n != nil; n = n.Parent {
		if n.IsEntry() {
			count++
		}
	}
	return count
}

// Contains reports whether other is n or lies beneath it.
func (n *Node) Contains(other *Node) bool {
	for other != nil && other != n {
		other = other.Parent
	}
	return other == n
}

// Deletable reports whether a delete of n would leave nothing behind.
func (n *Node) Deletable() bool {
	return n.resettable() && (n.Parent == nil || n.Parent.Type != crdt.GMap)
}

func (n *Node) resettable() bool {
	for _, child := range n.Children() {
		if !child.resettable() {
			return false
		}
	}
	return n.Type.Resettable()
}

// Accepts reports whether a verb acts on n itself. Reads are decided where there is nothing further beneath.
func (n *Node) Accepts(verb Verb) bool {
	switch verb {
	case Read:
		return len(n.Children()) == 0
	case Assign:
		return n.Type.IsRegister()
	case Add, Remove:
		return n.Type.IsSet()
	case Increment:
		return n.Type.IsCounter()
	case Enable, Disable:
		return n.Type.IsFlag()
	case Delete:
		return n.Deletable()
	default:
		return false
	}
}

// Reaches reports whether a verb acts on n or on anything beneath it.
func (n *Node) Reaches(verb Verb) bool {
	for _, child := range n.Children() {
		if child.Reaches(verb) {
			return true
		}
	}
	return n.Accepts(verb)
}
