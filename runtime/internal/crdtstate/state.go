// Package crdtstate gives Antidote's CRDTs their meaning, as immutable states and effects on them.
package crdtstate

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// State is one CRDT at one replica, and nil is an unset one. A State is never changed once made.
type State struct {
	total   wide          // Counter
	runs    []run         // FatCounter
	marks   marks         // registers and flags
	members *Tree[marks]  // sets
	entries *Tree[*State] // maps, by key and type
}

// copy returns a State to build the next one from.
func (s *State) copy() State {
	if s == nil {
		return State{}
	}
	return *s
}

// A mark is the trace of one write. It lasts until a write that has seen it takes it away,
// so the marks that remain are those of the latest concurrent writes.
type mark struct {
	time uint64
	text string
	veto bool // a remove or disable that beats concurrent writes
}

type marks []mark

// replace returns m without the marks in seen and with those in fresh.
func (m marks) replace(seen, fresh marks) marks {
	next := fresh[:len(fresh):len(fresh)]
	for _, old := range m {
		if !slices.Contains(seen, old) {
			next = append(next, old)
		}
	}
	return next
}

// hold reports whether a flag with these marks is enabled, or an element with them is in its set.
func (m marks) hold() bool {
	return len(m) > 0 && !slices.ContainsFunc(m, func(k mark) bool { return k.veto })
}

// vacant reports whether a Map forgets an entry in this state.
func (s *State) vacant(t crdt.Type) bool {
	return s == nil || t.Resettable() && len(s.runs) == 0 && len(s.marks) == 0 && s.members == nil && s.entries == nil
}

// Value returns what a read of the CRDT gives, sorted. It fails only for a counter past 64 bits,
// and then gives an Inexact value with the nearest count.
func (s *State) Value(t crdt.Type) (crdt.Value, error) {
	state, value := s.copy(), crdt.Value{Type: t}
	var err error
	switch {
	case t.IsCounter():
		value.Count, err = state.count()
	case t.IsFlag():
		value.Enabled = state.marks.hold()
	case t.IsSet():
		value.Strings = state.elements()
	case t.IsMap():
		value.Entries, err = state.entryValues()
	case t == crdt.Register && s == nil:
		value.Strings = []string{""}
	default:
		for _, m := range state.marks {
			value.Strings = append(value.Strings, m.text)
		}
		slices.Sort(value.Strings)
	}
	value.Inexact = err != nil
	return value, err
}

func (s *State) elements() []string {
	elements := slices.Grow([]string(nil), s.members.Len())
	s.members.Each(func(key Key, m marks) {
		if m.hold() {
			elements = append(elements, key.Text)
		}
	})
	if len(elements) == 0 {
		return nil
	}
	return elements
}

func (s *State) entryValues() (entries []crdt.Entry, failure error) {
	entries = slices.Grow(entries, s.entries.Len())
	s.entries.Each(func(key Key, entry *State) {
		value, err := entry.Value(crdt.Type(key.Number))
		if err != nil && failure == nil {
			failure = err
		}
		entries = append(entries, crdt.Entry{Key: key.Text, Value: value})
	})
	return entries, failure
}
