package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/value"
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

func (t *Tx[C]) changeRole(object crdt.Object, change Effect) error {
	r := request{object, Effects{change}}
	l, err := t.locateRoles(r, change.Target)
	if err != nil {
		return err
	}
	// This has the acting user's roles go in one message with the subject's.
	_ = t.rehearse(false, question{r, t.assignment(r, l, Permissions{})})
	old, err := l.object.Standing(change.Value)
	if err != nil {
		return t.report(r, nil, err)
	}
	return t.assign(r, l, old)
}

// SetRoles leaves subject with exactly the given roles on an object. It is judged as the grants and revokes
// that this takes: keeping a contested role is a grant, and dropping one is a revoke. If it takes none,
// nothing is written, and the user must be allowed to inspect.
func (t *Tx[C]) SetRoles(object crdt.Object, subject string, roles ...string) error {
	return t.writing(func() error {
		l, err := t.locateRoles(inspection(object, subject), roles...)
		if err != nil {
			return err
		}
		old, err := l.object.Standing(subject)
		if err != nil {
			return t.report(inspection(object, subject), nil, err)
		}
		var effects Effects
		for _, role := range l.object.Type.Roles {
			switch keep, held := slices.Contains(roles, role), slices.Contains(old.Held, role); {
			case keep && !held:
				effects = append(effects, Effect{Verb: Grant, Target: role, Value: subject})
			case !keep && (held || slices.Contains(old.Contested, role)):
				effects = append(effects, Effect{Verb: Revoke, Target: role, Value: subject})
			}
		}
		if len(effects) == 0 {
			return t.mayInspect(l, subject)
		}
		if err = t.assign(request{object, effects}, l, old); errors.Is(err, ErrDenied) {
			// The refused change gives away what subject has, so only those who may inspect are told of it.
			return cmp.Or(t.mayInspect(l, subject), err)
		}
		return err
	})
}

// locateRoles is locate for a request about someone's roles. It reports what it refuses.
func (t *Tx[C]) locateRoles(r request, roles ...string) (*Layer, error) {
	l, err := t.locate(r)
	if err == nil && r.effects[0].Value == "" {
		err = t.malformed(r, "the user whose roles are meant is empty")
	}
	for _, role := range roles {
		if err == nil && !value.Has(l.object.Type.Roles, role) {
			err = t.malformed(r, fmt.Sprintf("%s has no role %q", l.object.Type.Name, role))
		}
	}
	if err != nil {
		return nil, t.report(r, nil, err)
	}
	return l, nil
}

func (t *Tx[C]) assign(r request, l *Layer, old ledger.Standing) error {
	rule, err := t.judge(r, t.assignment(r, l, permissionsIn(old)))
	if err == nil {
		err = t.checkExclusive(r, l, rule)
	}
	if t.report(r, rule, err) == nil {
		l.object.Assign(r.effects[0].Value, old, r.effects.targets(Grant), r.effects.targets(Revoke))
	}
	return err
}

func (t *Tx[C]) assignment(r request, l *Layer, old Permissions) func() Decision {
	return func() Decision {
		if t.trusted {
			return Allow(nil)
		}
		untouched := func(roles []string) []string {
			return slices.DeleteFunc(slices.Clone(roles), func(role string) bool {
				return slices.ContainsFunc(r.effects, func(e Effect) bool { return e.Target == role })
			})
		}
		after := Permissions{append(untouched(old.Held), r.effects.targets(Grant)...), untouched(old.Contested)}
		slices.Sort(after.Held)
		change := &Assignment{Subject: r.effects[0].Value, Old: old, New: after, Effects: r.effects}
		return t.procedure.DecidePolicyAssign(t.User(), r.object, change, t.context, &l.security)
	}
}

// checkExclusive refuses a grant, which rule has allowed, of an exclusive role that its subject has on another object.
func (t *Tx[C]) checkExclusive(r request, l *Layer, rule *Rule) error {
	for i, e := range r.effects {
		if e.Verb != Grant || !slices.Contains(l.object.Type.Exclusive, e.Target) {
			continue
		}
		if rival, err := l.object.HeldElsewhere(e.Target, e.Value); err != nil {
			return err
		} else if rival {
			return t.denial(request{r.object, r.effects[i:]}, HeldElsewhere, rule, "the role is exclusive, and that user has it on another "+l.object.Type.Name)
		}
	}
	return nil
}

// roleEffects returns a grant or a revoke for each role.
func roleEffects(verb Verb, roles []string, subject string) (effects Effects) {
	for _, role := range roles {
		effects = append(effects, Effect{Verb: verb, Target: role, Value: subject})
	}
	return effects
}

func (es Effects) targets(verb Verb) (targets []string) {
	for _, e := range es {
		if e.Verb == verb {
			targets = append(targets, e.Target)
		}
	}
	return targets
}
