package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// Location is an object, or the part of it that a path of map keys leads to.
type Location struct {
	Object crdt.Object
	Path   []crdt.MapKey
}

// Read returns what the user may see of an object, or of the part at path. What is held back is marked
// Withheld; map entries that hold nothing visible are left out. It is refused if the rules could show nothing.
func (t *Tx[C]) Read(object crdt.Object, path ...crdt.MapKey) (shown crdt.Value, err error) {
	err = t.calling(func() error {
		r, err := t.reader(Location{object, path})
		if err != nil {
			return t.report(r.request, nil, err)
		}
		// Whatever the decision reads first goes in one message with the data.
		t.cache.Want(r.layer.data)
		rule, err := r.filter(&shown, func() crdt.Value { return r.show(r.at, value.At(&r.layer.data.Value, path)) })
		if err == nil {
			// What May has pretended opens nothing: only what may also be seen without it is shown.
			err = t.cache.WithoutPretence(func() (err error) {
				rule, err = r.filter(&shown, func() crdt.Value { return r.show(r.at, &shown) })
				return err
			})
		}
		return t.report(r.request, rule, err)
	})
	if err != nil {
		return crdt.Value{}, err
	}
	return shown, nil
}

// Preload fetches, in one message, what reading the locations will take: their data, and the first thing
// that each decision needs. It shows and decides nothing, and passes over what Read is bound to refuse.
func (t *Tx[C]) Preload(locations ...Location) error {
	return t.calling(func() error {
		for _, location := range locations {
			if l, err := t.find(request{location.Object, Effects{{Verb: Read}}}); err == nil && l.object.Type.Mortal() {
				l.object.WantOpening()
				t.cache.Want(l.data)
			}
		}
		if err := t.cache.Fetch(); err != nil {
			return err
		}
		for _, location := range locations {
			if r, err := t.reader(location); err == nil {
				var refused bool
				_ = t.rehearse(false, question{r.request, func() Decision {
					refused = r.outline().verdict < partly && t.solver.Failure == nil
					return Decision{}
				}})
				if !refused {
					t.cache.Want(r.layer.data)
				}
			}
		}
		return t.cache.Fetch()
	})
}

// reader is one read under way.
type reader[C any] struct {
	request
	tx    *Tx[C]
	layer *Layer
	at    shape.Place
	// asked is reused for each call of the procedure, and read holds the request's one effect.
	asked Effect
	read  [1]Effect
}

func (t *Tx[C]) reader(location Location) (r *reader[C], err error) {
	r = &reader[C]{tx: t, read: [1]Effect{{Verb: Read}}}
	r.request = request{location.Object, r.read[:]}
	if r.layer, err = t.locate(r.request); err != nil {
		return r, err
	}
	r.at.Node = r.layer.data.Shape
	for _, key := range location.Path {
		if r.at, err = r.at.Down(key); err != nil {
			return r, t.malformed(r.request, err.Error())
		}
	}
	r.read[0].Target, r.read[0].Keys = r.at.Target, r.at.Keys
	return r, nil
}

// filter refuses the read, or has the data read and sets shown to what show makes of it.
func (r *reader[C]) filter(shown *crdt.Value, show func() crdt.Value) (*Rule, error) {
	t := r.tx
	outline, err := t.decide(r.request, r.outline)
	if err == nil && outline.verdict < partly {
		err = t.refusal(r.request, outline)
	}
	if err == nil {
		err = t.cache.Need(r.layer.data)
	}
	if err == nil {
		_, err = t.decide(r.request, func() Decision { *shown = show(); return outline })
	}
	return outline.rule, err
}

func (r *reader[C]) outline() Decision { return r.survey(r.at, false) }

// survey says whether the rules show all of a place, part of it or nothing, without looking at what it holds.
// Beneath a map's entries, the keys are left open.
func (r *reader[C]) survey(p shape.Place, open bool) Decision {
	if p.Entry != nil {
		return r.survey(shape.Place{Node: p.Entry, Keys: p.Keys}, true)
	}
	if len(p.Fields) == 0 {
		r.asked = Effect{Verb: Read, Target: p.Target, Keys: p.Keys}
		d := r.tx.procedure.DecideRead(r.tx.User(), r.object, &r.asked, r.tx.context, &r.layer.security)
		if d.verdict == partly && !open {
			d.verdict = refused
		}
		return d
	}
	// The rule named is that of the first field that shows something, or else of the first field.
	var named Decision
	all := true
	for i, field := range p.Fields {
		d := r.survey(shape.Place{Node: field, Keys: p.Keys}, open)
		all = all && d.Allowed()
		if i == 0 || named.verdict < partly && d.verdict >= partly {
			named = d
		}
	}
	if named.Allowed() && !all {
		named.verdict = partly
	}
	return named
}

// show copies what may be seen of a stored value, which is nil if there is none, or of one that it has made.
// Every leaf is decided under its own keys, whatever the survey said.
func (r *reader[C]) show(p shape.Place, stored *crdt.Value) crdt.Value {
	shown := crdt.Value{Type: p.Key.Type}
	if stored == nil {
		stored = &crdt.Value{}
	}
	for i, field := range p.ByKey {
		part := r.show(shape.Place{Node: field, Keys: p.Keys}, stored.Entry(field.Key.Key, field.Key.Type))
		shown.Withheld = shown.Withheld || part.Withheld
		shown.Inexact = shown.Inexact || part.Inexact
		if part.Withheld || part.Inexact || !part.Empty() {
			shown.Entries = append(slices.Grow(shown.Entries, len(p.ByKey)-i), crdt.Entry{Key: field.Key.Key, Value: part})
		}
	}
	if len(p.Fields) > 0 {
		return shown
	}
	d := r.survey(p, false)
	shown.Withheld = stored.Withheld || !d.Allowed()
	switch {
	case p.Entry != nil && d.verdict >= partly:
		shown.Entries = r.showEntries(p, stored.Entries)
		shown.Inexact = slices.ContainsFunc(shown.Entries, func(e crdt.Entry) bool { return e.Value.Inexact })
	case p.Entry == nil && d.Allowed():
		shown.Enabled, shown.Count, shown.Strings = stored.Enabled, stored.Count, slices.Clone(stored.Strings)
		shown.Inexact = stored.Inexact // a count that was cut to 0 is not known to be empty
	}
	return shown
}

func (r *reader[C]) showEntries(p shape.Place, stored []crdt.Entry) []crdt.Entry {
	var shown []crdt.Entry
	keys := append(slices.Clip(p.Keys), "")
	for i := range stored {
		keys[len(p.Keys)] = stored[i].Key
		if part := r.show(shape.Place{Node: p.Entry, Keys: keys}, &stored[i].Value); part.Inexact || !part.Empty() {
			shown = append(slices.Grow(shown, min(len(stored)-i, 16)), crdt.Entry{Key: stored[i].Key, Value: part})
		}
	}
	return shown
}
