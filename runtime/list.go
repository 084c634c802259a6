package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/candidates"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/route"
)

// ListOption changes what a listing gives. It is an Action, or comes from After or Where.
type ListOption interface{ applyTo(*listOptions) }

type listOptions struct {
	after  string
	action Action
	where  []candidates.Match
}

// Action names one of the application's own actions. As a ListOption, it asks for the objects on which
// the user may carry it out, in place of those that the user may read.
type Action string

func (a Action) applyTo(o *listOptions) { o.action = a }

// After resumes a listing after the object with this last id, which need not exist any more.
func After[ID ~string](id ID) ListOption { return resumeAfter(id) }

type resumeAfter string

func (id resumeAfter) applyTo(o *listOptions) { o.after = string(id) }

// listBatch is how many candidates are fetched for together.
const listBatch = 128

// List gives, in order, the last ids of the live objects whose other ids are scope and of which the user may read
// something. It finds all the candidates first, and judges them only as far as the loop goes. If it cannot go on,
// the last thing that it gives is the error. An object whose decision ends in ErrLimit does not stop it:
// that error comes after all the others.
func (t *Tx[C]) List(def *LayerDefinition, scope []string, options ...ListOption) iter.Seq2[string, error] {
	q := t.newListing(def, scope, options)
	return func(yield func(string, error) bool) {
		var ids []string
		err := t.calling(func() (err error) { ids, err = q.candidates(); return err })
		if err == nil {
			err = q.each(ids, listBatch, func(id string) bool { return yield(id, nil) })
		}
		if err != nil {
			yield("", err)
		}
	}
}

// Filter returns those of the given last ids that List would give, in the order given. The objects may be
// ordinary ones too. It needs no index, and takes no more messages for many ids than for one.
// With ErrLimit it still returns all that could be judged.
func (t *Tx[C]) Filter(def *LayerDefinition, scope, ids []string, options ...ListOption) (shown []string, err error) {
	q := t.newListing(def, scope, options)
	if err = t.calling(func() error { return q.check(t.find) }); err == nil {
		err = q.each(slices.Clone(ids), len(ids), func(id string) bool { shown = append(shown, id); return true })
	}
	if err != nil && !errors.Is(err, ErrLimit) {
		return nil, err
	}
	return shown, err
}

type listing[C any] struct {
	*Tx[C]
	listOptions
	def     *LayerDefinition
	scope   []string
	effects Effects
}

func (t *Tx[C]) newListing(def *LayerDefinition, scope []string, options []ListOption) *listing[C] {
	q := &listing[C]{Tx: t, def: def, scope: slices.Clone(scope), effects: Effects{{Verb: Read}}}
	for _, option := range options {
		option.applyTo(&q.listOptions)
	}
	if q.action != "" {
		q.effects[0] = Effect{Verb: Perform, Target: string(q.action)}
	}
	return q
}

// each judges candidates, some at a time, and gives those that pass to show until that returns false. It may change ids.
func (q *listing[C]) each(ids []string, some int, show func(string) bool) (overLimit error) {
	ids = slices.DeleteFunc(ids, func(id string) bool { return q.after != "" && id <= q.after })
	var batch []question
	for i, id := range ids {
		var shown bool
		// Each is judged just before it is given, since the loop's body may write.
		err := q.calling(func() (err error) {
			if i%some == 0 {
				batch, err = q.prepare(ids[i:min(i+some, len(ids))])
			}
			if err == nil {
				shown, err = q.passes(batch[i%some])
			}
			return err
		})
		switch {
		case errors.Is(err, ErrLimit):
			// Anyone who may share something could otherwise keep a user from the rest of their list.
			overLimit = err
		case err != nil:
			return err
		case shown && !show(id):
			return nil
		}
	}
	return overLimit
}

func (q *listing[C]) request(id string) request {
	var ids [4]string
	return request{q.def.Object(append(append(ids[:0], q.scope...), id)...), q.effects}
}

// check refuses a listing whose type, scope or options do not fit.
func (q *listing[C]) check(find func(request) (*Layer, error)) error {
	r := q.request(layout.AnyID)
	l, err := find(r)
	if err == nil && q.action != "" {
		err = q.checkAction(r, l)
	}
	if err == nil && slices.ContainsFunc(q.where, func(m candidates.Match) bool { return m.Field.Type != &q.def.stored }) {
		err = q.malformed(r, "an option is meant for another type")
	}
	if err != nil {
		return q.report(r, nil, err)
	}
	return nil
}

// candidates returns, sorted, the last ids of the objects that have to be judged.
func (q *listing[C]) candidates() ([]string, error) {
	if err := q.check(q.findCreated); err != nil {
		return nil, err
	}
	var routes *candidates.Routes
	if q.def.schema != nil {
		routes = q.def.schema.routes
	} else {
		routes = new(candidates.Routes)
	}
	t, action := &q.def.stored, cmp.Or(string(q.action), Read.String())
	goal := route.Listing(t.Name, action)
	if len(q.where) == 0 && routes.Indirect(goal) {
		q.cache.Call.FollowsReference()
		if v, ok := q.store.(*view); ok && attempt.Cheap(v.store) {
			v.shortcuts = 0 // They would save no message, and all that they read would be read again.
		}
	}
	found, err := routes.Find(&q.ledger, t, q.scope, goal, q.where)
	if err == nil && found.Scanned {
		for _, hook := range q.scans {
			hook(q.ctx, Scan{User: q.User(), Type: t.Name, Action: action, Objects: len(found.IDs), Unindexed: found.Unindexed})
		}
	}
	return found.IDs, err
}

// prepare returns the questions about some candidates, and reads all that it takes to answer them.
func (q *listing[C]) prepare(ids []string) ([]question, error) {
	batch := make([]question, len(ids))
	for i, id := range ids {
		r := q.request(id)
		l, err := q.find(r)
		if err == nil && l.object.LivesUnread() {
			// Rules that a listing follows backwards through a field are going to ask for the data.
			if l.object.WantOpening(); len(l.object.Type.Indexed)+len(q.where) > 0 {
				q.cache.Want(l.data)
			}
		}
		batch[i] = question{r, func() Decision {
			if q.solver.Fail(err) || l.lost() || !q.holds(r, l) {
				return Decision{}
			}
			return q.ask(r, l)
		}}
	}
	if err := q.cache.Fetch(); err != nil {
		return nil, err
	}
	return batch, q.rehearse(true, batch...)
}

// ask allows if a live candidate is to be shown.
func (q *listing[C]) ask(r request, l *Layer) Decision {
	if q.action != "" {
		return q.askWithoutOp(r, l)
	}
	d := (&reader[C]{request: r, tx: q.Tx, layer: l, at: shape.Place{Node: l.data.Shape}}).outline()
	if d.verdict == partly {
		d.verdict = allowed
	}
	return d
}

// passes decides whether one item of a list is shown. Leaving one out is no refusal, so the hook is not told of it.
func (t *Tx[C]) passes(q question) (bool, error) {
	d, err := t.shows(q)
	if err == nil && !d.Allowed() {
		return false, nil
	}
	if t.report(q.request, d.rule, err) != nil {
		return false, unjudged{err}
	}
	return true, nil
}

// unjudged keeps the text of an error from naming an item that the user may have no right to know of.
type unjudged struct{ cause error }

func (e unjudged) Error() string {
	root := e.cause
	for errors.Unwrap(root) != nil {
		root = errors.Unwrap(root)
	}
	if denial := (*Denial)(nil); errors.As(root, &denial) {
		root = errors.New(denial.why())
	}
	return fmt.Sprintf("the list is incomplete, since an item could not be judged: %v", root)
}

func (e unjudged) Is(target error) bool { return errors.Is(e.cause, target) }
