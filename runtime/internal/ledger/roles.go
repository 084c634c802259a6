package ledger

import (
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Standing is a user's roles on an object.
type Standing struct {
	// Stored includes roles that are no longer declared, which a write keeps.
	Stored layout.Roles
	// Held and Contested are sorted, and have only declared roles. An exclusive one is held only if it is held here alone.
	Held, Contested []string
}

func (o *Object) permissions(user string) *cache.Slot {
	if o.roles == nil || o.rolesOf != user {
		o.roles, o.rolesOf = o.ledger.Slot(layout.Permissions(o.Name, user)), user
	}
	return o.roles
}

// exclusives is the set of the objects of o's type on which a user has an exclusive role.
func (o *Object) exclusives(role, user string) *cache.Slot {
	return o.ledger.Slot(layout.Exclusives(o.Type.Bucket, o.Type.Pattern, o.Type.StoredName(role), user))
}

// WantStanding wants what Standing and Missing read first.
func (o *Object) WantStanding(user string) {
	o.ledger.Want(o.permissions(user))
	for _, role := range o.Type.Exclusive {
		o.ledger.Want(o.exclusives(role, user))
	}
	o.wantLives()
}

func (o *Object) storedRoles(user string) (layout.Roles, error) {
	set := o.permissions(user)
	if err := o.ledger.Need(set); err != nil {
		return nil, err
	}
	stored, err := layout.DecodeRoles(set.Value.Strings)
	if err != nil {
		return nil, fmt.Errorf("roles of %q on %q: %w", user, o.Name.Key, err)
	}
	return stored, nil
}

// Standing returns a user's roles, whether or not the object is live. The caller owns them.
func (o *Object) Standing(user string) (s Standing, err error) {
	o.WantStanding(user)
	if s.Stored, err = o.storedRoles(user); err != nil {
		return Standing{}, err
	}
	for _, role := range o.Type.Roles {
		held, has := s.Stored[o.Type.StoredName(role)]
		if slices.Contains(o.Type.Exclusive, role) {
			if held, err = o.heldAlone(role, user, held); err != nil {
				return Standing{}, err
			}
		}
		if held {
			s.Held = append(s.Held, role)
		} else if has {
			s.Contested = append(s.Contested, role)
		}
	}
	return s, nil
}

// EachStanding reads, in one message, the standings of some users on some objects, and visits each.
func EachStanding(objects []*Object, users []string, visit func(o *Object, user string, s Standing) error) error {
	for _, o := range objects {
		for _, user := range users {
			o.WantStanding(user)
		}
	}
	for _, o := range objects {
		for _, user := range users {
			s, err := o.Standing(user)
			if err == nil {
				err = visit(o, user, s)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// heldAlone reports whether an exclusive role, which the permission set may give, counts as held.
func (o *Object) heldAlone(role, user string, given bool) (bool, error) {
	set := o.exclusives(role, user)
	if err := o.ledger.Need(set); err != nil || !given || !value.Has(set.Value.Strings, o.Name.Key) {
		return false, err
	}
	rival, err := o.HeldElsewhere(role, user)
	return !rival && err == nil, err
}

// HeldElsewhere reports whether a user has an exclusive role, even contested, on another object.
// An entry in the set does not prove it: a server whose policy does not have the role as exclusive leaves
// the entry when it revokes, and so does a grant that is concurrent with a destroy.
func (o *Object) HeldElsewhere(role, user string) (bool, error) {
	l, set := o.ledger, o.exclusives(role, user)
	if err := l.Need(set); err != nil {
		return false, err
	}
	var others []*Object
	for _, key := range set.Value.Strings {
		if other := l.at(o.Type, key); other != nil && other != o {
			l.Want(other.permissions(user))
			other.wantLives()
			others = append(others, other)
		}
	}
	for _, other := range others {
		stored, err := other.storedRoles(user)
		if err != nil {
			return false, err
		}
		if _, has := stored[o.Type.StoredName(role)]; has {
			if missing, err := other.Missing(); err != nil || missing == nil {
				return true, err
			}
		}
	}
	return false, nil
}

// Assign grants and revokes roles, given the user's standing. Roles that it does not name stay as they are,
// contested ones included: settling those is a change that someone must have the right to make.
// The caller has found that no exclusive role among the granted is HeldElsewhere.
func (o *Object) Assign(user string, old Standing, granted, revoked []string) {
	// A write that changes nothing could still cancel a concurrent change. A revoke or a ban is meant to.
	if len(revoked) == 0 && !slices.ContainsFunc(granted, func(role string) bool {
		return !slices.Contains(old.Held, role) || slices.Contains(o.Type.Restrictive, role)
	}) {
		return
	}
	roles := layout.Roles{}
	maps.Copy(roles, old.Stored)
	for _, role := range granted {
		roles[o.Type.StoredName(role)] = true
	}
	for _, role := range revoked {
		delete(roles, o.Type.StoredName(role))
	}
	o.store(user, old.Stored, roles, granted, revoked)
}

// Offboard takes away what a departed user's roles open, and lifts no ban. It returns the declared roles
// that are gone, or that were held and are left contested.
func (o *Object) Offboard(user string, old Standing) (taken []string) {
	left := layout.Roles{}
	for name := range old.Stored {
		left[name] = false
	}
	for _, role := range o.Type.Roles {
		name := o.Type.StoredName(role)
		switch held, has := old.Stored[name]; {
		case !has:
		case slices.Contains(o.Type.Bans, role):
			left[name] = held
		case !slices.Contains(o.Type.Restrictive, role):
			delete(left, name)
			taken = append(taken, role)
		case held:
			taken = append(taken, role)
		}
	}
	if !maps.Equal(left, old.Stored) {
		o.store(user, old.Stored, left, nil, taken)
	}
	return taken
}

// Shielded returns an error if the user has a role that Offboard must leave, although it keeps others from banning that user.
func (o *Object) Shielded(user string, s Standing) error {
	for _, role := range o.Type.Shields {
		if _, has := s.Stored[o.Type.StoredName(role)]; has {
			return fmt.Errorf("%s on %q still shields %q from a ban or a revoke, but it also restricts that user: "+
				"shut them out with TrustedGrant, and then take it with TrustedRevoke", role, o.Name.Key, user)
		}
	}
	return nil
}

// store replaces a user's permission set, and keeps all that lists it in step. The user's standing must have been read.
func (o *Object) store(user string, old, roles layout.Roles, granted, revoked []string) {
	l, key := o.ledger, o.Name.Key
	l.Write(o.permissions(user), crdt.Assign(roles.Encode()))
	for _, role := range o.Type.Exclusive {
		set := o.exclusives(role, user)
		switch _, kept := roles[o.Type.StoredName(role)]; {
		case slices.Contains(granted, role):
			l.Edit(set, []string{key}, slices.DeleteFunc(slices.Clone(set.Value.Strings), func(other string) bool { return other == key }))
		case kept && value.Has(set.Value.Strings, key):
			// A kept role outlives a concurrent revoke as contested, so its entry is renewed to outlive it too.
			l.Write(set, crdt.Add{key})
		case !kept && slices.Contains(revoked, role):
			l.Write(set, crdt.Remove{key})
		}
	}
	o.indexRoles(user, old, roles)
}
