package runtime

import (
	"errors"
	"fmt"
	goruntime "runtime"

	"github.com/acgregate/acgen/runtime/crdt"
)

// request is what a decision is about.
type request struct {
	object  crdt.Object
	effects Effects
}

func (t *Tx[C]) denial(r request, reason Reason) *Denial {
	return &Denial{User: t.user, Object: r.object, Effect: r.effects[0], Reason: reason}
}

func (t *Tx[C]) malformed(r request, detail string) error {
	d := t.denial(r, Malformed)
	d.Detail = detail
	return d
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
func (t *Tx[C]) find(r request) (l *Layer, err error) {
	if t.user == "" && !t.trusted {
		return nil, t.malformed(r, "the acting user is empty")
	}
	if !r.object.Type.Valid() {
		return nil, t.malformed(r, "the object has an empty id or no type")
	}
	l = t.layers.byKey[r.object.Bucket][r.object.Key]
	if l == nil || !l.requested {
		if _, err := t.decide(r, func() Decision { l = t.requested(r.object); return Decision{} }); err != nil {
			return nil, err
		}
	}
	switch {
	case l == nil:
		return nil, t.malformed(r, fmt.Sprintf("bucket %q has no such object declared", r.object.Bucket))
	case l.object.Type != r.object.Type:
		return nil, t.malformed(r, fmt.Sprintf("the object is a %s, not a %s", l.object.Type, r.object.Type))
	}
	return l, nil
}

func (t *Tx[C]) requested(object crdt.Object) *Layer {
	def := t.procedure.RequestedPolicies(t.user, object)
	if def == nil {
		return nil
	}
	ids, ok := def.IDs(object)
	if !ok {
		return nil
	}
	l := t.layer(def, ids)
	l.requested = true
	return l
}

// decide calls into the procedure. The decision counts only if the error is nil.
func (t *Tx[C]) decide(r request, ask func() Decision) (d Decision, err error) {
	defer func() {
		cause := recover()
		if err, t.failure = t.failure, nil; err == nil && cause != nil {
			denial := t.denial(r, Undecided)
			denial.Detail, err = describePanic(cause), denial
		}
		if err != nil {
			d = Decision{}
		}
	}()
	if t.procedure == nil {
		panic(misuse("there is no decision procedure"))
	}
	t.showPretended()
	t.ahead.latest = r
	return ask(), nil
}

// describePanic quotes only what cannot hold stored data.
func describePanic(cause any) string {
	switch cause := cause.(type) {
	case misuse:
		return string(cause)
	case goruntime.Error:
		return "the decision procedure panicked: " + cause.Error()
	}
	return fmt.Sprintf("the decision procedure panicked with a %T", cause)
}

// probe notes the first object that a decision would have to read, so that it goes along with the next read.
// It reports whether the decision was reached without one.
func (t *Tx[C]) probe(r request, ask func() Decision) (Decision, bool) {
	t.probing = true
	d, err := t.decide(r, ask)
	t.probing = false
	return d, err == nil
}

// judge is decide with a refusal turned into an error.
func (t *Tx[C]) judge(r request, ask func() Decision) (*Rule, error) {
	d, err := t.decide(r, ask)
	if err != nil || d.Allowed() {
		return d.rule, err
	}
	return d.rule, t.refusal(r, d)
}

func (t *Tx[C]) refusal(r request, d Decision) error {
	denial := t.denial(r, NotAllowed)
	if d.verdict == denied {
		denial.Reason = DeniedByRule
	}
	if d.effect < len(r.effects) {
		denial.Effect = r.effects[d.effect]
	}
	denial.Rule = d.rule
	return denial
}

// report tells the hook how a request went, and returns err.
func (t *Tx[C]) report(r request, rule *Rule, err error) error {
	// An outdated View starts over, and the request is reported then.
	if t.hook != nil && !errors.Is(err, errOutdated) {
		t.hook(t.ctx, Event{
			TxID: t.id, User: t.user, Object: r.object, Effects: r.effects, Rule: rule, Err: err,
			Asked: t.question != nil, Trusted: t.trusted,
		})
	}
	return err
}
