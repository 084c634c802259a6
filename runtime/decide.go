package runtime

import (
	"errors"
	"fmt"
	goruntime "runtime"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/forecast"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

// request is what a decision is about.
type request struct {
	object  crdt.Object
	effects Effects
}

// locate finds the object that a request is about, and refuses unless it is live.
func (t *Tx[C]) locate(r request) (*Layer, error) {
	l, err := t.find(r)
	if err == nil {
		err = t.checkLive(r, l)
	}
	return l, err
}

// find finds the declared object that a request is about. Nothing is fetched without it, since even
// a read under the wrong type damages an object.
func (t *Tx[C]) find(r request) (*Layer, error) {
	if t.User() == "" && !t.trusted {
		return nil, t.malformed(r, "the acting user is empty")
	}
	if !r.object.Type.Valid() {
		return nil, t.malformed(r, "the object has an empty id or no type")
	}
	l := t.admitted(r.object)
	if l == nil {
		if _, err := t.decide(r, func() Decision {
			l = t.admit(t.procedure.RequestedPolicies(t.User(), r.object), r.object)
			return Decision{}
		}); err != nil {
			return nil, err
		}
	}
	switch {
	case l == nil:
		return nil, t.malformed(r, fmt.Sprintf("bucket %q has no such object declared", r.object.Bucket))
	case l.object.Name.Type != r.object.Type:
		return nil, t.malformed(r, fmt.Sprintf("the object is a %s, not a %s", l.object.Name.Type, r.object.Type))
	}
	return l, nil
}

// checkLive refuses a request on an object that is not live, or that lies within one.
func (t *Tx[C]) checkLive(r request, l *Layer) error {
	if !l.doubtful {
		return nil
	}
	o, verb := l.object, r.effects[0].Verb
	if o.LivesUnread() {
		// A message is due, so it brings all that the request is likely to need.
		o.WantOpening()
		t.cache.Want(o.Data)
		if verb == Grant || verb == Revoke || verb == Inspect {
			o.WantStanding(r.effects[0].Value)
		} else if verb != Read && verb != Perform {
			t.ledger.WantStamp(o.Type)
		}
	}
	missing, err := o.Missing()
	// An operator may always take a role away.
	if err != nil || missing == nil || t.trusted && verb == Revoke {
		return err
	}
	return t.denial(r, NotFound, nil, "there is no such "+missing.Type.Name)
}

// judge is decide with a refusal turned into an error.
func (t *Tx[C]) judge(r request, ask func() Decision) (*Rule, error) {
	d, err := t.decide(r, ask)
	if err != nil || d.Allowed() {
		return d.rule, err
	}
	return d.rule, t.refusal(r, d)
}

// decide calls into the procedure. The decision counts only if the error is nil.
func (t *Tx[C]) decide(r request, ask func() Decision) (d Decision, err error) {
	defer func() {
		cause := recover()
		if err, t.solver.Failure = t.solver.Failure, nil; err == nil && cause != nil {
			err = t.denial(r, Undecided, nil, describePanic(cause))
		}
		if err != nil {
			d = Decision{}
		}
	}()
	if t.procedure == nil {
		panic(ledger.Misuse("there is no decision procedure"))
	}
	t.cache.Show()
	t.cache.Call.About(forecast.Topic{User: t.User(), Key: r.object.Key, Target: r.effects[0].Target, Verb: uint8(r.effects[0].Verb)})
	return ask(), nil
}

// describePanic quotes only what cannot hold stored data.
func describePanic(cause any) string {
	switch cause := cause.(type) {
	case ledger.Misuse:
		return string(cause)
	case goruntime.Error:
		return "the decision procedure panicked: " + cause.Error()
	}
	return fmt.Sprintf("the decision procedure panicked with a %T", cause)
}

// question is a decision that has yet to be made.
type question struct {
	request
	ask func() Decision
}

// rehearse reads what some decisions will take, however many they are, with one message for each round of what they
// ask for. Without fetch it only has the first round go along with the next read. It decides nothing: whatever
// else goes wrong, a panic included, does so again in the real decision.
func (t *Tx[C]) rehearse(fetch bool, questions ...question) (err error) {
	if len(questions) > 0 {
		_, _ = t.decide(questions[0].request, func() Decision {
			err = t.solver.Rehearse(len(questions), func(i int) { questions[i].ask() }, fetch)
			return Decision{}
		})
	}
	return err
}

// shows is decide for whatever shows data. It must allow without May's pretended writes too,
// or a user could pretend to join and then read.
func (t *Tx[C]) shows(q question) (Decision, error) {
	d, err := t.decide(q.request, q.ask)
	if err == nil && d.Allowed() {
		err = t.cache.WithoutPretence(func() (err error) { d, err = t.decide(q.request, q.ask); return err })
	}
	return d, err
}

func (t *Tx[C]) refusal(r request, d Decision) error {
	if d.effect < len(r.effects) {
		r.effects = r.effects[d.effect:]
	}
	if d.verdict == denied {
		return t.denial(r, DeniedByRule, d.rule, "")
	}
	return t.denial(r, NotAllowed, d.rule, "")
}

func (t *Tx[C]) malformed(r request, detail string) error { return t.denial(r, Malformed, nil, detail) }

func (t *Tx[C]) denial(r request, reason Reason, rule *Rule, detail string) error {
	return &Denial{User: t.User(), Object: r.object, Effect: r.effects[0], Reason: reason, Rule: rule, Detail: detail}
}

// report tells the hook how a request went, and returns err.
func (t *Tx[C]) report(r request, rule *Rule, err error) error {
	// An outdated View starts over, and the request is reported then.
	if t.hook != nil && !errors.Is(err, errOutdated) {
		t.hook(t.ctx, Event{
			TxID: t.id, User: t.User(), Object: r.object, Effects: slices.Clone(r.effects), Rule: rule, Err: err,
			Asked: t.trial != nil, Trusted: t.trusted,
		})
	}
	return err
}
