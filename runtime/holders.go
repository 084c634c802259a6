package runtime

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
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

func permissionsIn(s ledger.Standing) Permissions { return Permissions{s.Held, s.Contested} }

// Holding is what one user has on one object.
type Holding struct {
	Object crdt.Object
	// Type and IDs name the object as the spec does.
	Type string
	IDs  []string
	User string
	Permissions
	// Undeclared has the stored names of roles that the policy no longer declares. They count for nothing,
	// but would again if the name came back.
	Undeclared []string
}

// Inspect returns the roles that subject has on an object itself, not counting its layers.
func (t *Tx[C]) Inspect(object crdt.Object, subject string) (found Permissions, err error) {
	err = t.calling(func() error {
		l, err := t.locateRoles(inspection(object, subject))
		if err != nil {
			return err
		}
		l.object.WantStanding(subject)
		if err := t.mayInspect(l, subject); err != nil {
			return err
		}
		standing, err := l.object.Standing(subject)
		found = permissionsIn(standing)
		return err
	})
	return found, err
}

func inspection(object crdt.Object, subject string) request {
	return request{object, Effects{{Verb: Inspect, Value: subject}}}
}

func (t *Tx[C]) inspecting(l *Layer, subject string) question {
	return question{inspection(l.object.Name, subject), func() Decision {
		return t.procedure.DecidePolicyRead(t.User(), l.object.Name, subject, t.context, &l.security)
	}}
}

func (t *Tx[C]) mayInspect(l *Layer, subject string) error {
	q := t.inspecting(l, subject)
	d, err := t.shows(q)
	if err == nil && !d.Allowed() {
		err = t.refusal(q.request, d)
	}
	return t.report(q.request, d.rule, err)
}

// Holders returns who has roles on an object itself, sorted by user. It leaves out, with no sign of it,
// everyone whose roles the acting user may not inspect.
func (t *Tx[C]) Holders(object crdt.Object) (holders []Holding, err error) {
	err = t.calling(func() error {
		r := inspection(object, layout.AnyID)
		l, err := t.find(r)
		if err == nil {
			t.ledger.WantIndex(layout.Holders(object))
			err = t.checkLive(r, l)
		}
		if err != nil {
			return t.report(r, nil, err)
		}
		users, err := t.inspectable(l)
		if err == nil {
			holders, err = holdingsOf([]*ledger.Object{l.object}, users)
		}
		return err
	})
	return holders, err
}

func (t *Tx[C]) inspectable(l *Layer) (shown []string, err error) {
	users, err := l.object.Holders()
	if err != nil {
		return nil, err
	}
	questions := make([]question, len(users))
	for i, user := range users {
		questions[i] = t.inspecting(l, user)
	}
	err = t.rehearse(true, questions...)
	for i := 0; err == nil && i < len(users); i++ {
		var passed bool
		if passed, err = t.passes(questions[i]); passed {
			shown = append(shown, users[i])
		}
	}
	return shown, err
}

// holdingsOf reads, in one message, the roles of some users on some objects. It leaves out those that turn out to be none.
func holdingsOf(objects []*ledger.Object, users []string) (found []Holding, err error) {
	err = ledger.EachStanding(objects, users, func(o *ledger.Object, user string, s ledger.Standing) error {
		// An object that is older than its type's `created` may yet be made live, and its roles with it.
		destroyed, err := o.Destroyed()
		if !destroyed && len(s.Stored) > 0 {
			for _, role := range o.Type.Roles {
				delete(s.Stored, o.Type.StoredName(role))
			}
			found = append(found, Holding{o.Name, o.Type.Name, slices.Clone(o.IDs), user, permissionsIn(s), slices.Sorted(maps.Keys(s.Stored))})
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return found, nil
}
