// Package eval decides requests straight from a checked policy, with no generated code and no store.
// It is the reference for what a spec means: tests, explanations and the prover's counterexamples all go through it.
package eval

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// State is stored data, roles and context. The zero value is an empty store with a zero context.
// It serves one goroutine.
type State struct {
	// Store, if it is set, is asked about data, roles and liveness in place of the givens. The context is still given.
	Store Store
	// Doubt, if it is set, is told of each object that a reference leads to. If it returns true, that object is unknown.
	Doubt func(object lang.Place) bool

	data      map[instance]*crdt.Value
	holders   map[*lang.Role]map[instance][][]string
	context   map[*lang.ContextField]*lang.GivenContext
	destroyed map[instance]bool
	// ids holds the ids of each object on which a role was given.
	ids map[instance][]string

	planner plan.Planner
	trials  map[*lang.Action][]plan.Trial
}

// instance names one stored object.
type instance struct {
	object *lang.Object
	ids    string
}

func instanceOf(object *lang.Object, ids []string) instance {
	var joined strings.Builder
	for _, id := range ids {
		joined.WriteString(strconv.Itoa(len(id)))
		joined.WriteByte(':')
		joined.WriteString(id)
	}
	return instance{object, joined.String()}
}

// Apply carries out the givens among steps, in order. Each replaces what its place held.
func (s *State) Apply(steps ...lang.Step) {
	if s.data == nil {
		s.data = map[instance]*crdt.Value{}
		s.holders = map[*lang.Role]map[instance][][]string{}
		s.context = map[*lang.ContextField]*lang.GivenContext{}
		s.destroyed, s.ids = map[instance]bool{}, map[instance][]string{}
	}
	for _, step := range steps {
		switch given := step.(type) {
		case *lang.GivenData:
			s.setData(given)
		case *lang.GivenRole:
			if s.holders[given.Role] == nil {
				s.holders[given.Role] = map[instance][][]string{}
			}
			at := instanceOf(given.Object, given.IDs)
			s.holders[given.Role][at], s.ids[at] = given.Holders, given.IDs
		case *lang.GivenContext:
			s.context[given.Field] = given
		case *lang.GivenDestroyed:
			s.destroyed[instanceOf(given.Object, given.IDs)] = true
		case *lang.Expect, *lang.ExpectNever:
		}
	}
}

func (s *State) setData(given *lang.GivenData) {
	node := given.Node
	value := crdt.Value{Type: node.Type, Enabled: given.Enabled, Count: given.Count}
	value.Strings = slices.Sorted(slices.Values(given.Strings))
	switch {
	case node.Type.IsSet():
		value.Strings = slices.Compact(value.Strings)
	case node.Parent == nil && node.Type == crdt.Register && slices.Equal(value.Strings, []string{""}):
		value.Strings = nil // Antidote reads it like one that was never assigned.
	}
	at := instanceOf(given.Object, given.IDs)
	if s.data[at] == nil {
		s.data[at] = &crdt.Value{Type: given.Object.Root.Type}
	}
	place := s.data[at]
	for _, step := range pathTo(node, given.Keys) {
		if place.Entry(step.Key, step.Type) == nil {
			place.Entries = append(place.Entries, crdt.Entry{Key: step.Key, Value: crdt.Value{Type: step.Type}})
			place.Sort()
		}
		place = place.Entry(step.Key, step.Type)
	}
	*place = value
}

// pathTo lists the stored keys from an object's root to a node.
func pathTo(node *lang.Node, keys []string) []crdt.MapKey {
	if node.Parent == nil {
		return nil
	}
	key := node.Key
	if node.IsEntry() {
		key, keys = keys[len(keys)-1], keys[:len(keys)-1]
	}
	return append(pathTo(node.Parent, keys), crdt.MapKey{Key: key, Type: node.Type})
}

// stored returns what a place holds, which is never nil.
func (s *State) stored(at instance, node *lang.Node, keys []string) *crdt.Value {
	return within(s.data[at], node, keys)
}

// within returns what a place holds in an object's data, which may be nil.
func within(value *crdt.Value, node *lang.Node, keys []string) *crdt.Value {
	if value != nil {
		for _, step := range pathTo(node, keys) {
			if value = value.Entry(step.Key, step.Type); value == nil {
				break
			}
		}
	}
	if value == nil {
		return &crdt.Value{Type: node.Type}
	}
	return value
}

// holds tells whether a user holds a role on exactly one object.
func (s *State) holds(user string, role *lang.Role, on instance) Truth {
	held := assigned(s.holders[role][on], user)
	if held == True && s.hasElsewhere(user, role, on) {
		return Unknown
	}
	return held
}

// hasElsewhere reports whether role is exclusive and the user has it, even contested, on another object.
// An object that refuses every request does not count, since the role could never be revoked there.
func (s *State) hasElsewhere(user string, role *lang.Role, here instance) bool {
	if !role.Exclusive {
		return false
	}
	for other, holders := range s.holders[role] {
		if other != here && assigned(holders, user) != False && (&evaluation{state: s}).inUse(scope{at: other, ids: s.ids[other]}) {
			return true
		}
	}
	return false
}

func assigned(holders [][]string, user string) Truth {
	return agreed(holders, func(users []string) Truth { return truthOf(slices.Contains(users, user)) })
}
