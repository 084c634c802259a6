package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// SecurityLayers is an object and the layers above it, as a transaction sees them. What a procedure asks of
// them is read when it first asks. If that fails it gets unknowns, and its decision is replaced by the error.
type SecurityLayers struct{ self *Layer }

// Self returns the object that the decision is about.
func (s *SecurityLayers) Self() *Layer { return s.self }

// All returns the object and the layers above it.
func (s *SecurityLayers) All() []*Layer {
	all := []*Layer{s.self}
	if above := s.self.def.declaration.Layers; above != nil {
		all = append(all, above(s.self)...)
	}
	return all
}

// Role reports whether the acting user holds a role on any of the layers: the union of their permissions.
func (s *SecurityLayers) Role(name string) Truth {
	held := False
	for _, l := range s.All() {
		if held = held.or(l.Role(name)); held == True {
			break
		}
	}
	return held
}

// Layer is one object as a transaction sees it. Reached through a reference, it may also be unset,
// with no roles and no data, or unknown.
type Layer struct {
	is       presence
	def      *LayerDefinition
	ids      []string
	object   crdt.Object
	snapshot *snapshot
	security SecurityLayers
	data     slot
	// life is nil unless the object is a created one.
	life *slot
	// lineage is what withContainers has found.
	lineage []*Layer
	// acting is the acting user's roles, once worked out, and actingSet is where they are stored.
	acting    *Permissions
	actingSet *slot
	// requested is whether RequestedPolicies has admitted the object, as opposed to a procedure looking it up.
	requested bool
	// mortal repeats what the type says, for conditions to test at little cost.
	mortal bool
	// visitor is the last search that has counted the layer.
	visitor *search
}

// Definition returns the layer's type, or nil if the layer is unset or unknown.
func (l *Layer) Definition() *LayerDefinition { return l.def }

// Known reports whether the layer is anything but unknown.
func (l *Layer) Known() bool { return l.is != unknown && !l.lost() }

// IDs returns the ids in the layer's key, unless it is unset or unknown. The caller must not change them.
func (l *Layer) IDs() []string { return l.ids }

// ID returns one of the ids in the layer's key.
func (l *Layer) ID(i int) Text {
	if l.is != single {
		return Text{is: l.is}
	}
	if l.lost() {
		return Text{}
	}
	return TextOf(l.ids[i])
}

// Lookup goes from this layer to the object of a type that has the given ids.
// The result is unknown if an id is unknown or has differing values, and else unset if one is unset or "".
func (l *Layer) Lookup(def *LayerDefinition, ids ...Text) *Layer {
	if l.is != single {
		return l
	}
	if l.lost() {
		return unknownLayer
	}
	// A search must count what it visits.
	if found := *l.snapshot.layers.latestOf(def); found != nil && found.def == def && l.snapshot.search == nil && found.hasIDs(ids) {
		return found
	}
	var buffer [4]string
	plain, filled := buffer[:0], true
	for i := range ids {
		if is := ids[i].is; is == unknown || is == several {
			return unknownLayer
		}
		filled = filled && ids[i].one != ""
		plain = append(plain, ids[i].one)
	}
	if !filled {
		return unsetLayer
	}
	return l.snapshot.visit(l.snapshot.layer(def, plain))
}

var (
	unknownLayer = &Layer{is: unknown}
	unsetLayer   = &Layer{is: unset}
)

// Data returns the layer's data, whose declared type is t.
func (l *Layer) Data(t crdt.Type) Data {
	switch {
	case l.is == unset:
		return Data{of: t}
	case l.is == unknown, l.object.Type != t, !l.data.loaded && !l.load(), l.lost():
		return Data{}
	case t == crdt.Register && slices.Equal(l.data.value.Strings, []string{""}):
		// At top level Antidote reads an unassigned register as "".
		return Data{of: t}
	}
	return Data{&l.data.value, t}
}

// load reads the layer's data for a decision. The acting user's roles on it go in the same message: a rule that
// tests the one mostly tests the other, and a small object more costs far less than a round trip more.
func (l *Layer) load() bool {
	s := l.snapshot
	if s.failure == nil && len(l.def.roles) > 0 {
		l.wantStanding(s.user)
	}
	l.wantLives()
	return !s.void(s.need(&l.data))
}

// Role reports whether the acting user holds a role on this very layer.
func (l *Layer) Role(name string) Truth {
	switch {
	case l.acting != nil:
		return l.acting.Role(name)
	case l.is == unknown, l.lost():
		return Unknown
	case l.is == unset, !contains(l.def.roles, name):
		return False
	}
	held, ok := l.Permissions()
	if !ok {
		return Unknown
	}
	return held.Role(name)
}

// RoleOf is Role for any user but "".
func (l *Layer) RoleOf(user, name string) Truth {
	if l.is != single || user == l.snapshot.user {
		return l.Role(name)
	}
	standing, err := l.standingOf(user)
	if l.snapshot.void(err) || l.lost() {
		return Unknown
	}
	return standing.effective.Role(name)
}

// Permissions returns the acting user's roles on this very layer, or false if they are unknown.
// The caller must not change them.
func (l *Layer) Permissions() (*Permissions, bool) {
	if l.acting != nil {
		return l.acting, true
	}
	if l.is != single || l.lost() {
		return &Permissions{}, l.is == unset
	}
	standing, err := l.standingOf(l.snapshot.user)
	if l.snapshot.void(err) {
		return &Permissions{}, false
	}
	l.acting = &standing.effective
	l.snapshot.layers.withRoles = append(l.snapshot.layers.withRoles, l)
	return l.acting, true
}
