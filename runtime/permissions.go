package runtime

import (
	"fmt"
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
	return l.snapshot.policy(layout.Permissions(l.object, user))
}

func (l *Layer) holdingsSlot(role, user string) *slot {
	return l.snapshot.policy(layout.Holdings(l.def.bucket, l.def.key.Pattern(), role, user))
}

func (l *Layer) wantStanding(user string) {
	l.snapshot.want(l.permissionSlot(user))
	for _, role := range l.def.exclusive {
		l.snapshot.want(l.holdingsSlot(role, user))
	}
}

func (l *Layer) standingOf(user string) (*standing, error) {
	if l.snapshot.failure != nil {
		return nil, l.snapshot.failure
	}
	l.wantStanding(user)
	set := l.permissionSlot(user)
	if err := l.snapshot.need(set); err != nil {
		return nil, err
	}
	stored, err := layout.DecodeRoles(set.value.Strings)
	if err != nil {
		return nil, fmt.Errorf("roles of %q on %q: %w", user, l.object.Key, err)
	}
	s := &standing{stored: stored}
	for _, role := range l.def.roles {
		held, has := stored[role]
		if slices.Contains(l.def.exclusive, role) {
			holdings := l.holdingsSlot(role, user)
			if err := l.snapshot.need(holdings); err != nil {
				return nil, err
			}
			held = held && slices.Equal(holdings.value.Strings, []string{l.object.Key})
		}
		if held {
			s.effective.Held = append(s.effective.Held, role)
		} else if has {
			s.effective.Contested = append(s.effective.Contested, role)
		}
	}
	return s, nil
}

// heldElsewhere reports whether e grants an exclusive role that its subject has on another object.
// The subject's standing must have been read.
func (l *Layer) heldElsewhere(e Effect) bool {
	return e.Verb == Grant && slices.Contains(l.def.exclusive, e.Target) &&
		slices.ContainsFunc(l.holdingsSlot(e.Target, e.Value).value.Strings, func(key string) bool { return key != l.object.Key })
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
	verbs := map[string]Verb{}
	for _, e := range effects {
		if verbs[e.Target] = e.Verb; e.Verb == Grant {
			old.stored[e.Target] = true
		} else {
			delete(old.stored, e.Target)
		}
	}
	s := l.snapshot
	s.write(l.permissionSlot(subject), crdt.Assign(old.stored.Encode()))
	for _, role := range l.def.exclusive {
		holdings := l.holdingsSlot(role, subject)
		_, kept := old.stored[role]
		switch {
		case verbs[role] == Revoke:
			s.write(holdings, crdt.Remove{l.object.Key})
		case verbs[role] == Grant, kept && contains(holdings.value.Strings, l.object.Key):
			// A kept role outlives a concurrent revoke as contested, so its entry is renewed to outlive it too.
			s.write(holdings, crdt.Add{l.object.Key})
		}
	}
	if subject == s.user {
		s.layers.forgetRoles()
	}
}
