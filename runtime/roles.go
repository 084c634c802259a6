package runtime

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Grant gives subject a role on an object, and settles it if it was contested.
// If subject holds it already nothing is written, unless the role is one that takes access away.
func (t *Tx[C]) Grant(object crdt.Object, role, subject string) error {
	return t.writing(func() error { return t.changeRole(object, Effect{Verb: Grant, Target: role, Value: subject}) })
}

// Revoke takes a role on an object from subject. It writes even if subject does not have the role,
// so that a concurrent grant leaves it contested.
func (t *Tx[C]) Revoke(object crdt.Object, role, subject string) error {
	return t.writing(func() error { return t.changeRole(object, Effect{Verb: Revoke, Target: role, Value: subject}) })
}

// Inspect returns the roles that subject has on an object itself, not counting its layers.
func (t *Tx[C]) Inspect(object crdt.Object, subject string) (found Permissions, err error) {
	err = t.calling(func() error {
		r := inspection(object, subject)
		l, err := t.locateRoles(r)
		if err != nil {
			return err
		}
		l.wantStanding(subject)
		if err := t.mayInspect(r, l); err != nil {
			return err
		}
		standing, err := l.standingOf(subject)
		if err == nil {
			found = standing.effective
		}
		return err
	})
	return found, err
}

// SetRoles leaves subject with exactly the given roles on an object. It is judged as the grants and revokes
// that this takes: keeping a contested role is a grant, and dropping one is a revoke. If it takes none,
// nothing is written, and the user must be allowed to inspect.
func (t *Tx[C]) SetRoles(object crdt.Object, subject string, roles ...string) error {
	return t.writing(func() error {
		inspect := inspection(object, subject)
		l, err := t.locateRoles(inspect, roles...)
		if err != nil {
			return err
		}
		old, err := l.standingOf(subject)
		if err != nil {
			return t.report(inspect, nil, err)
		}
		effects := changesTo(roles, l.def.roles, &old.effective, subject)
		if len(effects) == 0 {
			return t.mayInspect(inspect, l)
		}
		err = t.assign(request{object, effects}, l, old)
		if errors.Is(err, ErrDenied) {
			// The refused change gives away what subject has, so only those who may inspect are told of it.
			if hidden := t.mayInspect(inspect, l); hidden != nil {
				return hidden
			}
		}
		return err
	})
}

func changesTo(wanted, declared []string, old *Permissions, subject string) Effects {
	var effects Effects
	for _, role := range declared {
		switch keep, has := slices.Contains(wanted, role), old.Role(role); {
		case keep && has != True:
			effects = append(effects, Effect{Verb: Grant, Target: role, Value: subject})
		case !keep && has != False:
			effects = append(effects, Effect{Verb: Revoke, Target: role, Value: subject})
		}
	}
	return effects
}

func inspection(object crdt.Object, subject string) request {
	return request{object, Effects{{Verb: Inspect, Value: subject}}}
}

func (t *Tx[C]) mayInspect(r request, l *Layer) error {
	var rule *Rule
	check := func() (err error) {
		rule, err = t.judge(r, func() Decision {
			return t.procedure.DecidePolicyRead(t.user, r.object, r.effects[0].Value, t.context, &l.security)
		})
		return err
	}
	err := check()
	if err == nil {
		err = t.withoutPretence(check)
	}
	return t.report(r, rule, err)
}

// locateRoles is locate for a request about someone's roles. It reports what it refuses.
func (t *Tx[C]) locateRoles(r request, roles ...string) (*Layer, error) {
	l, err := t.locate(r)
	if err == nil && r.effects[0].Value == "" {
		err = t.malformed(r, "the user whose roles are meant is empty")
	}
	for _, role := range roles {
		if err == nil && !contains(l.def.roles, role) {
			err = t.malformed(r, fmt.Sprintf("%s has no role %q", l.def.name, role))
		}
	}
	if err != nil {
		return nil, t.report(r, nil, err)
	}
	return l, nil
}

func (t *Tx[C]) changeRole(object crdt.Object, change Effect) error {
	r := request{object, Effects{change}}
	l, err := t.locateRoles(r, change.Target)
	if err != nil {
		return err
	}
	// This has the acting user's roles go in one message with the subject's.
	t.probe(r, t.assignment(r, l, Permissions{}))
	old, err := l.standingOf(change.Value)
	if err != nil {
		return t.report(r, nil, err)
	}
	return t.assign(r, l, old)
}

func (t *Tx[C]) assignment(r request, l *Layer, old Permissions) func() Decision {
	return func() Decision {
		if t.trusted {
			return Allow(nil)
		}
		change := &Assignment{Subject: r.effects[0].Value, Old: old, New: old.after(r.effects), Effects: r.effects}
		return t.procedure.DecidePolicyAssign(t.user, r.object, change, t.context, &l.security)
	}
}

func (t *Tx[C]) assign(r request, l *Layer, old *standing) error {
	rule, err := t.judge(r, t.assignment(r, l, old.effective))
	if err == nil {
		err = t.checkExclusive(r, l, rule)
	}
	if t.report(r, rule, err) == nil {
		l.writeStanding(r.effects[0].Value, old, r.effects)
	}
	return err
}
