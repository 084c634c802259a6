package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/candidates"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/shape"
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
	q := &listing[C]{Tx: t, def: def, scope: slices.Clone(scope), effects: Effects{{Verb: Read}}}
	for _, option := range options {
		option.applyTo(&q.listOptions)
	}
	if q.action != "" {
		q.effects[0] = Effect{Verb: Perform, Target: string(q.action)}
	}
	return func(yield func(string, error) bool) {
		var ids []string
		err := t.calling(func() (err error) { ids, err = q.candidates(); return err })
		var batch []question
		var overLimit error
		for i := 0; err == nil && i < len(ids); i++ {
			var shown bool
			// Each is judged just before it is given, since the loop's body may write.
			err = t.calling(func() (err error) {
				if i%listBatch == 0 {
					batch, err = q.prepare(ids[i:min(i+listBatch, len(ids))])
				}
				if err == nil {
					shown, err = t.passes(batch[i%listBatch])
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
	def     *LayerDefinition
	scope   []string
	effects Effects
}

func (q *listing[C]) request(id string) request {
	var ids [4]string
	return request{q.def.Object(append(append(ids[:0], q.scope...), id)...), q.effects}
}

// candidates returns, sorted, the last ids of the objects that have to be judged.
func (q *listing[C]) candidates() ([]string, error) {
	r := q.request(layout.AnyID)
	l, err := q.findCreated(r)
	if err == nil && q.action != "" {
		err = q.checkAction(r, l)
	}
	if err != nil {
		return nil, q.report(r, nil, err)
	}
	var routes candidates.Routes
	if q.def.schema != nil {
		routes = q.def.schema.routes
	}
	ids, err := routes.Find(&q.ledger, &q.def.stored, q.scope, route.Listing(q.def.stored.Name, cmp.Or(string(q.action), Read.String())))
	first, found := slices.BinarySearch(ids, q.after)
	if found {
		first++
	}
	return ids[first:], err
}

// prepare returns the questions about some candidates, and reads all that it takes to answer them.
func (q *listing[C]) prepare(ids []string) ([]question, error) {
	batch := make([]question, len(ids))
	for i, id := range ids {
		r := q.request(id)
		l, err := q.find(r)
		if err == nil && l.object.LivesUnread() {
			// Rules that a listing follows backwards through a field are going to ask for the data.
			if l.object.WantOpening(); len(l.object.Type.Indexed) > 0 {
				q.cache.Want(l.data)
			}
		}
		batch[i] = question{r, func() Decision {
			if q.solver.Fail(err) || l.lost() {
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
