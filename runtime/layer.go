package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/search"
	"github.com/acgregate/acgen/runtime/internal/value"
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
	is presence
	// doubtful is set until all that must be live for the object to count has been found to be.
	doubtful, admitted bool
	def                *LayerDefinition
	evaluator          *evaluator
	security           SecurityLayers
	object             *ledger.Object
	// These repeat what the object says, for conditions to get at with little cost.
	ids    []string
	serial int
	data   *cache.Slot
	// acting is the acting user's roles, once worked out.
	acting *Permissions
	mark   search.Mark
}

var (
	unknownLayer = &Layer{is: unknown, serial: -1}
	unsetLayer   = &Layer{is: unset, serial: -2}
)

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
	e := l.evaluator
	// A search must count what it visits.
	if found := *e.latestOf(def); found != nil && found.def == def && !e.solver.Searching() && found.hasIDs(ids) {
		return found
	}
	var buffer [4]string
	plain, filled := buffer[:0], true
	for i := range ids {
		if is := ids[i].is; is == unknown || is == several {
			return unknownLayer
		}
		if !slices.Contains(l.ids, ids[i].one) {
			e.cache.Call.FollowsReference()
		}
		filled = filled && ids[i].one != ""
		plain = append(plain, ids[i].one)
	}
	if !filled {
		return unsetLayer
	}
	found := e.layer(def, plain)
	e.solver.Visit(&found.mark)
	return found
}

func (l *Layer) hasIDs(ids []Text) bool {
	return slices.EqualFunc(l.ids, ids, func(own string, id Text) bool { return id.is == single && id.one == own })
}

// lost reports whether the object is not live, or lies within one that is not. To conditions all behind it is
// then unknown: no request can take its roles away any more.
func (l *Layer) lost() bool { return l.doubtful && !l.prove() }

func (l *Layer) prove() (live bool) {
	e := l.evaluator
	if e.solver.Failure != nil {
		return false
	}
	if l.object.LivesUnread() {
		l.object.WantOwn()
	}
	if missing, err := l.object.Missing(); e.solver.Fail(err) || missing != nil {
		return false
	}
	l.doubtful, e.knowing = false, append(e.knowing, l)
	return true
}

// Data returns the layer's data, whose declared type is t.
func (l *Layer) Data(t crdt.Type) Data {
	switch {
	case l.is == unset:
		return Data{of: t}
	case l.is == unknown, l.data.Object.Type != t, !l.data.Loaded && !l.load(), l.lost():
		return Data{}
	case t == crdt.Register && slices.Equal(l.data.Value.Strings, []string{""}):
		// At top level Antidote reads an unassigned register as "".
		return Data{of: t}
	}
	return Data{&l.data.Value, t}
}

func (l *Layer) load() bool {
	e := l.evaluator
	if e.solver.Failure != nil {
		return false
	}
	l.object.WantOwn()
	return !e.solver.Fail(e.cache.Need(l.data))
}

// Role reports whether the acting user holds a role on this very layer.
func (l *Layer) Role(name string) Truth {
	switch {
	case l.acting != nil:
		return l.acting.Role(name)
	case l.is == unknown, l.lost():
		return Unknown
	case l.is == unset, !value.Has(l.def.stored.Roles, name):
		return False
	case l.evaluator.asked != nil:
		l.evaluator.asked(l.object, name)
	}
	held, ok := l.Permissions()
	if !ok {
		return Unknown
	}
	return held.Role(name)
}

// RoleOf is Role for any user but "".
func (l *Layer) RoleOf(user, name string) Truth {
	if l.is != single || user == l.evaluator.ledger.User {
		return l.Role(name)
	}
	if held, ok := l.permissionsOf(user); ok && !l.lost() {
		return held.Role(name)
	}
	return Unknown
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
	e := l.evaluator
	held, ok := l.permissionsOf(e.ledger.User)
	if ok && e.asked == nil { // An inquiry must hear of every role, which the short way in Role would hide.
		l.acting, e.knowing = &held, append(e.knowing, l)
	}
	return &held, ok
}

func (l *Layer) permissionsOf(user string) (Permissions, bool) {
	solver := &l.evaluator.solver
	if solver.Failure != nil {
		return Permissions{}, false
	}
	standing, err := l.object.Standing(user)
	return permissionsIn(standing), !solver.Fail(err)
}
