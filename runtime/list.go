package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/route"
)

// ListOption changes what a listing gives. It is an Action, or comes from After.
type ListOption interface{ applyTo(*listOptions) }

type listOptions struct {
	after  string
	action Action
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
// something. It reads only as far as the loop goes. If it cannot go on, the last thing that it gives is the error.
// An object whose decision ends in ErrLimit does not stop it: that error comes after all the others.
func (t *Tx[C]) List(def *LayerDefinition, scope []string, options ...ListOption) iter.Seq2[string, error] {
	q := listing[C]{Tx: t, def: def, scope: slices.Clone(scope)}
	for _, option := range options {
		option.applyTo(&q.listOptions)
	}
	return func(yield func(string, error) bool) {
		var ids []string
		err := t.calling(func() (err error) { ids, err = q.start(); return err })
		var batch []candidate
		var overLimit error
		for i := 0; err == nil && i < len(ids); i++ {
			var shown bool
			// Each is judged just before it is given, since the loop's body may write.
			err = t.calling(func() (err error) {
				if i%listBatch == 0 {
					batch, err = q.prepare(ids[i:min(i+listBatch, len(ids))])
				}
				if err == nil {
					shown, err = t.passes(batch[i%listBatch].request, batch[i%listBatch].ask)
				}
				return err
			})
			if errors.Is(err, ErrLimit) {
				// Anyone who may share something could otherwise keep a user from the rest of their list.
				overLimit, err = err, nil
			}
			if shown && !yield(ids[i], nil) {
				return
			}
		}
		if err = cmp.Or(err, overLimit); err != nil {
			yield("", err)
		}
	}
}

type listing[C any] struct {
	*Tx[C]
	listOptions
	def   *LayerDefinition
	scope []string
}

func (q *listing[C]) request(id string) request {
	r := request{q.def.Object(append(slices.Clip(q.scope), id)...), Effects{{Verb: Read}}}
	if q.action != "" {
		r.effects[0] = Effect{Verb: Perform, Target: string(q.action)}
	}
	return r
}

// start returns the candidates.
func (q *listing[C]) start() ([]string, error) {
	r := q.request(layout.AnyID)
	l, err := q.findCreated(r)
	if err == nil && q.action != "" {
		err = q.checkAction(r, l)
	}
	if err != nil {
		return nil, q.report(r, nil, err)
	}
	ids, err := q.candidates(q.def, q.scope, route.Listing(q.def.name, cmp.Or(string(q.action), Read.String())))
	first, found := slices.BinarySearch(ids, q.after)
	if found {
		first++
	}
	return ids[first:], err
}

// question returns the decision on one candidate, which allows if the candidate is to be shown.
func (q *listing[C]) question(r request) func() Decision {
	l, err := q.find(r)
	return func() Decision {
		if q.void(err) {
			return Decision{}
		}
		if !l.life.loaded {
			// Rules that a listing follows backwards through a field are going to ask for the data.
			if l.wantOpening(); len(l.def.indexed) > 0 {
				q.want(&l.data)
			}
		}
		if missing, err := l.missing(); q.void(err) || missing != nil {
			return Decision{}
		}
		if q.action != "" {
			return q.withoutOp(r, l)()
		}
		d := (&reader[C]{request: r, tx: q.Tx, layer: l, at: place{node: l.def.root}}).outline()
		if d.verdict == partly {
			d.verdict = allowed
		}
		return d
	}
}

// candidate is the question about one object.
type candidate struct {
	request
	ask func() Decision
}

// prepare reads all that it takes to judge some candidates.
func (q *listing[C]) prepare(ids []string) ([]candidate, error) {
	batch := make([]candidate, len(ids))
	for i, id := range ids {
		r := q.request(id)
		batch[i] = candidate{r, q.question(r)}
	}
	return batch, fetchFor(q.Tx, batch, func(c candidate) bool { _, decided := q.probe(c.request, c.ask); return decided })
}

// passes decides whether one item of a list is shown. Leaving one out is no refusal, so the hook is not told of it.
func (t *Tx[C]) passes(r request, ask func() Decision) (bool, error) {
	d, err := t.decide(r, ask)
	if err == nil && d.Allowed() {
		err = t.withoutPretence(func() (err error) { d, err = t.decide(r, ask); return err })
	}
	if err == nil && !d.Allowed() {
		return false, nil
	}
	if t.report(r, d.rule, err) != nil {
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

// fetchFor reads all that the decisions on some items take, with one message for each round of what they ask for.
// probe tries one of them, and reports whether it needs nothing more.
func fetchFor[C, Item any](t *Tx[C], items []Item, probe func(Item) bool) error {
	for items = slices.Clone(items); ; {
		if items = slices.DeleteFunc(items, probe); len(t.wanted) == 0 {
			return nil
		}
		if err := t.fetch(); err != nil {
			return err
		}
	}
}
