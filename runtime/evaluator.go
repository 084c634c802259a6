package runtime

import (
	"context"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/forecast"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/search"
)

// ErrLimit reports a condition that leads through too many objects to be decided. It is no refusal and no answer.
var ErrLimit = search.ErrLimit

// evaluator is what a procedure's layers stand on. The cache holds what has been read, the ledger makes objects
// and roles of it, and the solver holds the state of the decision under way.
type evaluator struct {
	cache  cache.Cache
	ledger ledger.Ledger
	solver search.Solver

	// layers is indexed by the serial numbers of the ledger's objects, and has gaps.
	layers []*Layer
	// latest holds the last layer that was made or found for each type, which is mostly the one asked for next.
	// It is found without making a key. Types share a place when there are many.
	latest [16]*Layer
	// knowing holds the layers that have something to forget, so that a write does not go through all of them.
	knowing []*Layer
	// asked is set in an inquiry.
	asked func(on *ledger.Object, role string)
}

func (e *evaluator) open(ctx context.Context, store StoreTx, user string, forecasts *forecast.Table) {
	e.cache = cache.Cache{Ctx: ctx, Store: store, Changed: e.forget, Call: forecast.Call{Table: forecasts}}
	e.ledger.Cache, e.ledger.User, e.solver.Cache = &e.cache, user, &e.cache
}

// forget drops what may have been worked out from an object that has changed. One change of a role or a life
// can alter the standing on other objects, so that goes for all of them.
func (e *evaluator) forget(changed *cache.Slot) {
	if e.solver.Forget(); changed.Shape == nil {
		for _, l := range e.knowing {
			l.acting, l.doubtful = nil, l.object.Type.Mortal()
		}
		e.knowing = e.knowing[:0]
	}
}

func (e *evaluator) latestOf(def *LayerDefinition) **Layer {
	return &e.latest[uint(def.index)%uint(len(e.latest))]
}

// layer returns the one Layer for an object, none of whose ids is empty.
func (e *evaluator) layer(def *LayerDefinition, ids []string) *Layer {
	o := e.ledger.Object(&def.stored, ids)
	for len(e.layers) <= o.Serial {
		e.layers = append(e.layers, nil)
	}
	l := e.layers[o.Serial]
	if l == nil {
		l = &Layer{is: single, def: def, ids: o.IDs, serial: o.Serial, object: o, data: o.Data, evaluator: e, doubtful: o.Type.Mortal()}
		l.security.self, e.layers[o.Serial] = l, l
	}
	*e.latestOf(def) = l
	return l
}

// admit makes an object one that requests may be about, given what RequestedPolicies has said of it.
func (e *evaluator) admit(def *LayerDefinition, object crdt.Object) (l *Layer) {
	if def == nil {
		return nil
	}
	if ids, ok := def.IDs(object); ok {
		l = e.layer(def, ids)
		l.admitted = true
	}
	return l
}

// admitted returns what admit has returned for an object, as opposed to a layer that a procedure has looked up.
func (e *evaluator) admitted(object crdt.Object) *Layer {
	if o := e.ledger.Met(object); o != nil && o.Serial < len(e.layers) {
		if l := e.layers[o.Serial]; l != nil && l.admitted {
			return l
		}
	}
	return nil
}

// Remember evaluates a named condition on this layer once for each state of the transaction. It keeps
// conditions that build on each other from taking exponential time.
func (s *SecurityLayers) Remember(l *Layer, name string, evaluate func() bool) bool {
	return s.self.evaluator.solver.Remember(search.Key{Layer: l.serial, Name: name}, evaluate)
}

// Solve returns the value of a recursive condition on a layer. The condition is told apart from others by its name
// and by the user whom it is about, and evaluate may call Solve again. A question that comes back to itself is
// Unknown unless the rest settles it. On an unset layer the answer is False.
func (s *SecurityLayers) Solve(l *Layer, name, user string, evaluate func() Truth) Truth {
	if l.is != single {
		return Between(false, l.is == unknown)
	}
	solver, key := &s.self.evaluator.solver, search.Key{Layer: l.serial, Name: name, User: user}
	if answer, ok := solver.Settled(key); ok {
		return Truth(answer)
	}
	return Truth(solver.Solve(key, func() search.Answer {
		// The layer is asked last, so that all that is needed of it is missed in the same round.
		if answer := evaluate(); l.Known() {
			return search.Answer(answer)
		}
		return search.Answer(Unknown)
	}))
}

// Some reports whether holds is true of an element of a set, or of the key of a map entry that holds something.
// What it has to read for all of them goes in one message.
func (s *SecurityLayers) Some(over Data, holds func(string) Truth) Truth {
	solver := &s.self.evaluator.solver
	switch {
	case !over.of.IsSet() && !over.of.IsMap():
		return Unknown
	case over.value == nil:
		return False
	case !solver.Searching():
		return Truth(solver.Search(func() search.Answer { return search.Answer(s.Some(over, holds)) }))
	}
	found := False
	try := func(element string, present Truth) (more bool) {
		solver.CountElement()
		found = found.or(present.And(func() Truth { return holds(element) }))
		return found != True && solver.Failure == nil
	}
	elements, entries := over.value.Strings, over.value.Entries
	for len(elements) > 0 && try(elements[0], True) {
		elements = elements[1:]
	}
	for len(entries) > 0 && try(entries[0].Key, isEmpty(&entries[0].Value).Not()) {
		entries = entries[1:]
	}
	return found
}

// Every is Some for all the elements. It is True if there are none.
func (s *SecurityLayers) Every(over Data, holds func(string) Truth) Truth {
	return s.Some(over, func(element string) Truth { return holds(element).Not() }).Not()
}
