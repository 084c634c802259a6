package runtime

import (
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/newid"
)

// Create makes a created object whose ids start with scope, and returns its last id, which is random.
// The acting user gets the object's creator roles.
func (t *Tx[C]) Create(def *LayerDefinition, scope ...string) (string, error) {
	id := newid.Make(t.ctx)
	if err := t.writing(func() error { return t.create(def.Object(append(slices.Clip(scope), id)...), false) }); err != nil {
		return "", err
	}
	return id, nil
}

// CreateWithID is Create with the application's own last id. That id is trusted, like the user's name: it is
// a row's key or a UUID, never something that a user typed. A user who may create gets ErrExists if it has been used.
// If two replicas create one id at once, the object is live for neither.
func (t *Tx[C]) CreateWithID(object crdt.Object) error {
	return t.writing(func() error { return t.create(object, true) })
}

// TrustedCreate is CreateWithID without asking the policy, and it gives nobody a role. It alone creates an object
// whose id is Reserved. The spec says what such an id means, so replicas that create it at once make the same object.
func (c *Client[C]) TrustedCreate(ctx context.Context, object crdt.Object) error {
	return c.trusting(ctx, func(tx *Tx[C]) error { return tx.CreateWithID(object) })
}

func (t *Tx[C]) create(object crdt.Object, given bool) error {
	r := request{object, Effects{{Verb: Create}}}
	l, err := t.findCreated(r)
	if err != nil {
		return t.report(r, nil, err)
	}
	used, err := l.object.Used(given, t.link)
	if err != nil {
		return t.report(r, nil, err)
	}
	var rule *Rule
	creator, reserved := l.object.Type.Creator, given && slices.Contains(l.def.declaration.Reserved, l.ids[len(l.ids)-1])
	// What is stored under the id has no say, so only a user who may create learns that it is used.
	l.object.AsIfNew(func() {
		if t.trusted {
			creator, err = nil, t.checkLive(r, l)
		} else {
			rule, err = t.judgeLive(r, l)
		}
	})
	switch {
	case err != nil:
	case reserved && !t.trusted:
		err = t.denial(r, NotAllowed, nil, "the spec spells this id, so only trusted code may create it")
	case used:
		err = t.denial(r, Exists, nil, ErrExists.Error())
	default:
		err = t.checkExclusive(request{object, roleEffects(Grant, creator, t.User())}, l, rule)
	}
	if t.report(r, rule, err) != nil {
		return err
	}
	l.object.Assign(t.User(), ledger.Standing{}, creator, nil)
	return l.object.Enliven(given && !reserved)
}

// Destroy ends the life of a created object for good, whatever is done to it concurrently.
// It takes all roles on it away, and wipes its data as far as the types allow.
func (t *Tx[C]) Destroy(object crdt.Object) error {
	return t.writing(func() error {
		r := request{object, Effects{{Verb: Destroy}}}
		l, err := t.findCreated(r)
		if err != nil {
			return t.report(r, nil, err)
		}
		if rule, err := t.judgeLive(r, l); t.report(r, rule, err) != nil {
			return err
		}
		return l.object.Destroy()
	})
}

// Require returns nil if the user may carry out one of the application's own actions on an object.
// It touches no data, but a refusal dooms the transaction as that of a write does.
func (t *Tx[C]) Require(object crdt.Object, action string) error {
	return t.writing(func() error {
		r := request{object, Effects{{Verb: Perform, Target: action}}}
		l, err := t.locate(r)
		if err == nil {
			err = t.checkAction(r, l)
		}
		if err != nil {
			return t.report(r, nil, err)
		}
		rule, err := t.judge(r, func() Decision { return t.askWithoutOp(r, l) })
		return t.report(r, rule, err)
	})
}

func (t *Tx[C]) findCreated(r request) (*Layer, error) {
	l, err := t.find(r)
	if err == nil && !l.object.Type.Created {
		err = t.malformed(r, l.object.Type.Name+" is not a created object")
	}
	return l, err
}

func (t *Tx[C]) checkAction(r request, l *Layer) error {
	if action := r.effects[0].Target; !slices.Contains(l.def.declaration.Actions, action) {
		return t.malformed(r, fmt.Sprintf("%s has no action %q", l.object.Type.Name, action))
	}
	return nil
}

func (t *Tx[C]) judgeLive(r request, l *Layer) (*Rule, error) {
	if err := t.checkLive(r, l); err != nil {
		return nil, err
	}
	return t.judge(r, func() Decision { return t.askWithoutOp(r, l) })
}

// askWithoutOp asks about effects that no operation on data stands for.
func (t *Tx[C]) askWithoutOp(r request, l *Layer) Decision {
	return t.procedure.DecideUpdate(t.User(), r.object, nil, r.effects, t.context, &l.security)
}
