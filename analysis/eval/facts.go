package eval

import (
	"slices"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Store is stored state that the evaluator reads as it goes, such as one snapshot of a database.
// Each place is a whole object. The same question may come many times, and must get the same answer.
// A store that fails should remember that, and its user must then throw the decision away.
type Store interface {
	// Data returns an object's data, or nil if it has none. Entries are sorted, as crdt.Value has them.
	Data(object lang.Place) *crdt.Value
	// Holds tells whether a user holds a role on exactly this object. A contested role is Unknown.
	Holds(user string, role *lang.Role, object lang.Place) Truth
	// HasElsewhere tells whether a user has an exclusive role, even contested, on any other object
	// that is live, and whose LiveLayers are.
	HasElsewhere(user string, role *lang.Role, object lang.Place) bool
	// Live is asked of created objects only.
	Live(object lang.Place) bool
}

// fresh reports whether an object is the one that the request would create, which is live and empty.
func (e *evaluation) fresh(of scope) bool { return e.request.Verb == lang.Create && of.at == e.self.at }

// inUse reports whether an object, and each layer that it has by its own ids, is live.
func (e *evaluation) inUse(of scope) bool {
	return e.live(of) && !slices.ContainsFunc(of.at.object.LiveLayers, func(layer *lang.Ref) bool {
		return !e.live(e.container(of, layer))
	})
}

// container follows one of an object's LiveLayers, which read nothing that is stored.
func (e *evaluation) container(of scope, layer *lang.Ref) scope {
	if layer.From != nil {
		of = e.container(of, layer.From)
	}
	ids, _ := e.texts(of, layer.Args)
	return scope{at: instanceOf(layer.Object, ids), ids: ids}
}

func (e *evaluation) live(of scope) bool {
	if !of.at.object.Created || e.fresh(of) {
		return true
	}
	live := !e.state.destroyed[of.at]
	if store := e.state.Store; store != nil {
		live = store.Live(of.place())
	}
	if !live {
		e.tracer.noteNotLive(of)
	}
	return live
}

// stored returns what a place holds, which is never nil.
func (e *evaluation) stored(of scope, node *lang.Node, keys []string) *crdt.Value {
	switch {
	case e.fresh(of):
		return &crdt.Value{Type: node.Type}
	case e.assigned && of.at == e.self.at && node == e.request.Node:
		return &crdt.Value{Type: node.Type, Strings: []string{e.request.Value}}
	case e.state.Store != nil:
		return within(e.state.Store.Data(of.place()), node, keys)
	}
	return e.state.stored(of.at, node, keys)
}

func (e *evaluation) holds(user string, role *lang.Role, on scope) Truth {
	held := False
	switch store := e.state.Store; {
	case e.fresh(on):
	case store == nil:
		held = e.state.holds(user, role, on.at)
	default:
		if held = store.Holds(user, role, on.place()); held == True && role.Exclusive && store.HasElsewhere(user, role, on.place()) {
			held = Unknown
		}
	}
	e.tracer.note(on, Fact{Role: role, User: user, Held: held})
	return held
}

// hasElsewhere reports whether role is exclusive and the user has it on an object other than the request's.
func (e *evaluation) hasElsewhere(user string, role *lang.Role) bool {
	if store := e.state.Store; store != nil {
		return role.Exclusive && store.HasElsewhere(user, role, e.self.place())
	}
	return e.state.hasElsewhere(user, role, e.self.at)
}

// factKey tells one fact from another. That an object is not live has neither node nor role.
type factKey struct {
	at   instance
	node *lang.Node
	role *lang.Role
	// detail is the user of a role, or the keys of a node.
	detail string
}

// note records a fact about an object. Like the other notes, it does nothing on a nil tracer.
func (t *tracer) note(of scope, fact Fact) {
	if t == nil {
		return
	}
	if fact.Held == Unknown || fact.Value.Type.IsRegister() && len(slices.Compact(slices.Clone(fact.Value.Strings))) > 1 {
		t.contested = true
	}
	if key := (factKey{of.at, fact.Node, fact.Role, fact.User + instanceOf(nil, fact.Keys).ids}); !t.noted[key] {
		t.noted[key] = true
		fact.Object, fact.IDs, fact.Value = of.at.object, of.ids, clone(fact.Value)
		t.Facts = append(t.Facts, fact)
	}
}

func (t *tracer) noteNotLive(of scope) {
	if t != nil && !t.noted[factKey{at: of.at}] {
		t.noted[factKey{at: of.at}] = true
		t.NotLive = append(t.NotLive, of.place())
	}
}

func (t *tracer) noteContext(given *lang.GivenContext) {
	if t != nil && !slices.ContainsFunc(t.Context, func(g *lang.GivenContext) bool { return g.Field == given.Field }) {
		t.Context = append(t.Context, given)
	}
}

// clone keeps a fact true after later givens change the state.
func clone(v crdt.Value) crdt.Value {
	v.Strings, v.Entries = slices.Clone(v.Strings), slices.Clone(v.Entries)
	for i := range v.Entries {
		v.Entries[i].Value = clone(v.Entries[i].Value)
	}
	return v
}
