package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// holdingsSlot is the set of the objects of l's type on which a user has an exclusive role.
func (l *Layer) holdingsSlot(role, user string) *slot {
	return l.snapshot.policy(layout.Holdings(l.def.bucket, l.def.pattern, l.def.storedName(role), user))
}

// heldAlone reports whether an exclusive role, which the permission set may give, counts as held.
func (l *Layer) heldAlone(role, user string, given bool) (bool, error) {
	holdings := l.holdingsSlot(role, user)
	if err := l.snapshot.need(holdings); err != nil || !given || !contains(holdings.value.Strings, l.object.Key) {
		return false, err
	}
	rival, err := l.heldElsewhere(role, user)
	return !rival, err
}

// heldElsewhere reports whether a user has an exclusive role, even contested, on another object.
// An entry in the holdings does not prove it: a server whose policy does not have the role as exclusive leaves
// the entry when it revokes, and so does a grant that is concurrent with a destroy.
func (l *Layer) heldElsewhere(role, user string) (bool, error) {
	s, holdings := l.snapshot, l.holdingsSlot(role, user)
	if err := s.need(holdings); err != nil {
		return false, err
	}
	var others []*Layer
	for _, key := range holdings.value.Strings {
		if key == l.object.Key {
			continue
		}
		if other := s.layerAt(l.def, key); other != nil {
			s.want(other.permissionSlot(user))
			other.wantLives()
			others = append(others, other)
		}
	}
	for _, other := range others {
		stored, err := other.storedRoles(user)
		if err != nil {
			return false, err
		}
		if _, has := stored[l.def.storedName(role)]; has {
			if missing, err := other.missing(); err != nil || missing == nil {
				return true, err
			}
		}
	}
	return false, nil
}

// checkExclusive refuses a grant, which rule has allowed, of an exclusive role that its subject has on another object.
func (t *Tx[C]) checkExclusive(r request, l *Layer, rule *Rule) error {
	for i, e := range r.effects {
		if e.Verb != Grant || !slices.Contains(l.def.exclusive, e.Target) {
			continue
		}
		rival, err := l.heldElsewhere(e.Target, e.Value)
		if err != nil {
			return err
		}
		if rival {
			denial := t.denial(request{r.object, r.effects[i:]}, HeldElsewhere)
			denial.Rule, denial.Detail = rule, "the role is exclusive, and that user has it on another "+l.def.name
			return denial
		}
	}
	return nil
}

// writeHoldings follows a write of a permission set. The verb is what was done to this role, if anything.
func (l *Layer) writeHoldings(role, user string, verb Verb, kept bool) {
	s, holdings := l.snapshot, l.holdingsSlot(role, user)
	switch {
	case verb == Revoke:
		s.write(holdings, crdt.Remove{l.object.Key})
	case verb == Grant:
		// checkExclusive has found that no other entry counts.
		stale := slices.DeleteFunc(slices.Clone(holdings.value.Strings), func(key string) bool { return key == l.object.Key })
		if len(stale) > 0 {
			s.write(holdings, crdt.Remove(stale))
		}
		s.write(holdings, crdt.Add{l.object.Key})
	case kept && contains(holdings.value.Strings, l.object.Key):
		// A kept role outlives a concurrent revoke as contested, so its entry is renewed to outlive it too.
		s.write(holdings, crdt.Add{l.object.Key})
	}
}
