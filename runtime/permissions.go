package runtime

import (
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// Permissions is what one user has on one object, each list sorted.
type Permissions struct {
	// Held are the roles that all concurrent assignments agree on.
	Held []string
	// Contested are those that only some give. They open nothing, and lift no ban.
	Contested []string
}

// Role returns True for a held role, Unknown for a contested one, and otherwise False.
func (p *Permissions) Role(name string) Truth {
	switch {
	case slices.Contains(p.Held, name):
		return True
	case slices.Contains(p.Contested, name):
		return Unknown
	}
	return False
}

// standing is a user's roles on a layer.
type standing struct {
	// stored includes roles that are no longer declared, which a write keeps.
	stored layout.Roles
	// effective has only declared roles, and counts an exclusive one as contested unless it is held here alone.
	effective Permissions
}

func (l *Layer) permissionSlot(user string) *slot {
	if user != l.snapshot.user {
		return l.snapshot.policy(layout.Permissions(l.object, user))
	}
	if l.actingSet == nil {
		l.actingSet = &slot{object: layout.Permissions(l.object, user)}
	}
	return l.actingSet
}

func (l *Layer) wantStanding(user string) {
	l.snapshot.want(l.permissionSlot(user))
	for _, role := range l.def.exclusive {
		l.snapshot.want(l.holdingsSlot(role, user))
	}
	l.wantLives()
}

func (l *Layer) storedRoles(user string) (layout.Roles, error) {
	set := l.permissionSlot(user)
	if err := l.snapshot.need(set); err != nil {
		return nil, err
	}
	stored, err := layout.DecodeRoles(set.value.Strings)
	if err != nil {
		return nil, fmt.Errorf("roles of %q on %q: %w", user, l.object.Key, err)
	}
	return stored, nil
}

func (l *Layer) standingOf(user string) (*standing, error) {
	if l.snapshot.failure != nil {
		return nil, l.snapshot.failure
	}
	l.wantStanding(user)
	stored, err := l.storedRoles(user)
	if err != nil {
		return nil, err
	}
	s := &standing{stored: stored}
	for _, role := range l.def.roles {
		held, has := stored[l.def.storedName(role)]
		if slices.Contains(l.def.exclusive, role) {
			if held, err = l.heldAlone(role, user, held); err != nil {
				return nil, err
			}
		}
		if held {
			s.effective.Held = append(s.effective.Held, role)
		} else if has {
			s.effective.Contested = append(s.effective.Contested, role)
		}
	}
	return s, nil
}

// after returns the permissions that some grants and revokes leave.
func (p Permissions) after(effects Effects) Permissions {
	touched := func(role string) bool {
		return slices.ContainsFunc(effects, func(e Effect) bool { return e.Target == role })
	}
	p.Held = slices.DeleteFunc(slices.Clone(p.Held), touched)
	p.Contested = slices.DeleteFunc(slices.Clone(p.Contested), touched)
	for _, e := range effects {
		if e.Verb == Grant {
			p.Held = append(p.Held, e.Target)
		}
	}
	slices.Sort(p.Held)
	return p
}

// writeStanding carries out allowed grants and revokes. Roles that they do not name stay as they are,
// contested ones included: settling those is a change that someone must have the right to make.
func (l *Layer) writeStanding(subject string, old *standing, effects Effects) {
	// A write that changes nothing could still cancel a concurrent change. A revoke or a ban is meant to.
	if !slices.ContainsFunc(effects, func(e Effect) bool {
		return e.Verb == Revoke || old.effective.Role(e.Target) != True || slices.Contains(l.def.declaration.Restrictive, e.Target)
	}) {
		return
	}
	roles := maps.Clone(old.stored)
	for _, e := range effects {
		if name := l.def.storedName(e.Target); e.Verb == Grant {
			roles[name] = true
		} else {
			delete(roles, name)
		}
	}
	l.storeRoles(subject, old.stored, roles, effects)
}

// storeRoles replaces a user's permission set, and keeps all that lists it in step.
// The user's standing must have been read.
func (l *Layer) storeRoles(user string, old, roles layout.Roles, effects Effects) {
	s := l.snapshot
	s.write(l.permissionSlot(user), crdt.Assign(roles.Encode()))
	for _, role := range l.def.exclusive {
		var verb Verb
		if i := slices.IndexFunc(effects, func(e Effect) bool { return e.Target == role }); i >= 0 {
			verb = effects[i].Verb
		}
		_, kept := roles[l.def.storedName(role)]
		l.writeHoldings(role, user, verb, kept)
	}
	l.indexRoles(user, old, roles)
	if user == s.user {
		s.layers.forgetRoles()
	}
}
