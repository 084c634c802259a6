package runtime

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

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

// Holders returns who has roles on an object itself, sorted by user. It leaves out, with no sign of it,
// everyone whose roles the acting user may not inspect.
func (t *Tx[C]) Holders(object crdt.Object) (holders []Holding, err error) {
	err = t.calling(func() error {
		r := inspection(object, layout.AnyID)
		l, err := t.find(r)
		if err == nil {
			t.wantIndex(layout.Holders(object))
			err = t.checkLive(r, l)
		}
		if err != nil {
			return t.report(r, nil, err)
		}
		users, err := t.inspectable(l)
		if err != nil {
			return err
		}
		holders, err = holdings(users, func(user string) (*Layer, string) { return l, user })
		return err
	})
	return holders, err
}

func (t *Tx[C]) inspectable(l *Layer) (shown []string, err error) {
	users, err := t.entries(layout.Holders(l.object))
	if err != nil {
		return nil, err
	}
	question := func(user string) (request, func() Decision) {
		return inspection(l.object, user), func() Decision {
			return t.procedure.DecidePolicyRead(t.user, l.object, user, t.context, &l.security)
		}
	}
	if err := fetchFor(t, users, func(user string) bool { _, decided := t.probe(question(user)); return decided }); err != nil {
		return nil, err
	}
	for _, user := range users {
		passed, err := t.passes(question(user))
		if err != nil {
			return nil, err
		}
		if passed {
			shown = append(shown, user)
		}
	}
	return shown, nil
}

// holdings reads, in one message, the roles that each item stands for. It leaves out those that turn out to be none.
func holdings[Item any](items []Item, whose func(Item) (*Layer, string)) (found []Holding, err error) {
	for _, item := range items {
		l, user := whose(item)
		l.wantStanding(user)
	}
	for _, item := range items {
		l, user := whose(item)
		standing, err := l.standingOf(user)
		if err != nil {
			return nil, err
		}
		if _, err := l.live(); err != nil {
			return nil, err
		}
		// An object that is older than its type's `created` may yet be made live, and its roles with it.
		if !l.destroyed() && len(standing.stored) > 0 {
			for _, role := range l.def.roles {
				delete(standing.stored, l.def.storedName(role))
			}
			found = append(found, Holding{l.object, l.def.name, slices.Clone(l.ids), user, standing.effective, slices.Sorted(maps.Keys(standing.stored))})
		}
	}
	return found, nil
}
