package sequence

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

// needs records which changes to a state can move some conditions towards what is wanted of them.
// Any other request can be left out of a sequence, and all the rest is still allowed.
type needs struct {
	// objects lists, in a stable order, those of which something is needed.
	objects []*lang.Object
	listed  map[*lang.Object]bool
	wants   map[want]bool
	// refs and quantifiers are all that were met on the way.
	refs        []*lang.Ref
	quantifiers []*lang.Quantifier
}

// want is that a leaf holds more or less, that a role is held more or less, that an object is destroyed,
// or that a let is true or false.
type want struct {
	node   *lang.Node
	role   *lang.Role
	object *lang.Object
	let    *lang.Let
	more   bool
}

func newNeeds() *needs { return &needs{listed: map[*lang.Object]bool{}, wants: map[want]bool{}} }

// movesFor lists the actions that can help to get one of the ends allowed, or to get a helping one allowed.
func movesFor(ends []*lang.Action) []*lang.Action {
	n, guarded := newNeeds(), map[*lang.Action]bool{}
	for moves, count := ends, -1; ; moves = n.moves() {
		if count == len(n.wants) {
			return moves
		}
		count = len(n.wants)
		for _, a := range moves {
			if !guarded[a] {
				guarded[a] = true
				n.allowed(a)
			}
		}
	}
}

// moves lists the actions that meet a need, and that some rule allows.
func (n *needs) moves() []*lang.Action {
	var all []*lang.Action
	for _, o := range n.objects {
		for _, a := range o.Actions {
			if len(a.Allows) > 0 && n.metBy(a) {
				all = append(all, a)
			}
		}
	}
	return all
}

func (n *needs) metBy(a *lang.Action) bool {
	switch a.Verb {
	case lang.Assign, lang.Increment:
		return n.wants[want{node: a.Node, more: true}] || n.wants[want{node: a.Node}]
	case lang.Add, lang.Enable:
		return n.wants[want{node: a.Node, more: true}]
	case lang.Remove, lang.Disable, lang.Delete:
		return slices.ContainsFunc(leavesOf(a.Node), func(leaf *lang.Node) bool { return n.wants[want{node: leaf}] })
	case lang.Grant, lang.Revoke:
		return n.wants[want{role: a.Role, more: a.Verb == lang.Grant}]
	case lang.Create:
		return slices.ContainsFunc(a.Object.Roles, func(r *lang.Role) bool { return r.Creator && n.wants[want{role: r, more: true}] })
	case lang.Destroy:
		return n.wants[want{object: a.Object}]
	default:
		return false
	}
}

func leavesOf(n *lang.Node) []*lang.Node {
	if !n.Type.IsMap() {
		return []*lang.Node{n}
	}
	var all []*lang.Node
	for _, child := range n.Children() {
		all = append(all, leavesOf(child)...)
	}
	return all
}

func (n *needs) add(o *lang.Object, w want) {
	if !n.listed[o] {
		n.listed[o], n.objects = true, append(n.objects, o)
	}
	n.wants[w] = true
}

func (n *needs) allowed(a *lang.Action) {
	for _, c := range a.Allows {
		n.cond(c.Cond, true)
	}
	for _, c := range a.Denies {
		n.cond(c.Cond, false)
	}
	for _, r := range a.Object.Roles {
		if r.Exclusive && (a.Verb == lang.Grant && a.Role == r || a.Verb == lang.Create && r.Creator) {
			n.role(r, false)
		}
	}
	// An assignment is refused if it closes a loop, which a move or a destroy further up can prevent.
	if a.Verb == lang.Assign && slices.ContainsFunc(a.Object.Parents, func(parent *lang.Ref) bool { return reads(parent, a.Node) }) {
		for _, parent := range a.Object.Parents {
			n.ref(parent)
		}
		n.add(a.Object, want{object: a.Object})
	}
}

func reads(ref *lang.Ref, register *lang.Node) bool {
	return slices.ContainsFunc(ref.Args, func(x lang.Operand) bool {
		field, ok := x.(*lang.Field)
		return ok && field.Node == register
	})
}

func (n *needs) role(r *lang.Role, more bool) {
	n.add(r.Object, want{role: r, more: more})
	if !r.Exclusive {
		return
	}
	// It counts only while it is held nowhere else. Destroying an object only ever helps by freeing such a role.
	n.add(r.Object, want{role: r})
	n.add(r.Object, want{object: r.Object})
	for _, layer := range r.Object.LiveLayers {
		n.add(layer.Object, want{object: layer.Object})
	}
}

func (n *needs) cond(c lang.Cond, wanted bool) {
	switch c := c.(type) {
	case *lang.Const:
	case *lang.Not:
		n.cond(c.X, !wanted)
	case *lang.And, *lang.Or:
		for _, part := range lang.Parts(c) {
			n.cond(part, wanted)
		}
	case *lang.Compare:
		n.operands(wanted, c.X, c.Y)
	case *lang.InList:
		n.operands(wanted, c.X)
		n.operands(wanted, c.Items...)
	case *lang.In:
		n.operands(wanted, c.X, c.Of)
	case *lang.Overlaps:
		n.operands(wanted, c.X, c.Y)
	case *lang.IsEmpty:
		n.operands(!wanted, c.X)
	case *lang.IsOn:
		n.operands(wanted, c.X)
	case *lang.HasRole:
		for _, h := range c.Holdings {
			n.ref(h.On)
			n.role(h.Role, wanted)
		}
	case *lang.Has:
		n.operands(wanted, c.User)
		n.cond(c.Role, wanted)
	case *lang.Quantifier:
		n.quantifiers = append(n.quantifiers, c)
		n.operands(wanted != c.Every, c.Over)
		n.cond(c.Body, wanted)
	case *lang.UseLet:
		n.ref(c.Of)
		if w := (want{let: c.Let, more: wanted}); !n.wants[w] {
			n.wants[w] = true
			n.cond(c.Let.Cond, wanted)
		}
	default:
		panic(fmt.Sprintf("sequence: unexpected condition %T", c))
	}
}

// operands records that sets, flags and maps should hold more, or less. Any change of a register or counter may help.
func (n *needs) operands(more bool, operands ...lang.Operand) {
	for _, x := range operands {
		switch x := x.(type) {
		case *lang.ID:
			n.ref(x.Of)
		case *lang.Field:
			n.ref(x.Of)
			n.operands(more, x.Keys...)
			for _, leaf := range leavesOf(x.Node) {
				n.add(leaf.Object, want{node: leaf, more: more})
				if leaf.Type.IsRegister() || leaf.Type.IsCounter() {
					n.add(leaf.Object, want{node: leaf, more: !more})
				}
			}
		}
	}
}

func (n *needs) ref(r *lang.Ref) {
	for ; r != nil; r = r.From {
		n.refs = append(n.refs, r)
		n.operands(true, r.Args...)
	}
}
