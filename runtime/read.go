package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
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
		t.want(&r.layer.data)
		rule, err := r.filter(&shown, func() *crdt.Value { return r.stored(path) })
		if err == nil {
			err = t.withoutPretence(func() (err error) {
				rule, err = r.filter(&shown, func() *crdt.Value { return &shown })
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
			if l, err := t.find(request{location.Object, Effects{{Verb: Read}}}); err == nil && l.def.mortal() {
				l.wantOpening()
				t.want(&l.data)
			}
		}
		if err := t.fetch(); err != nil {
			return err
		}
		for _, location := range locations {
			if r, err := t.reader(location); err == nil {
				if outline, decided := t.probe(r.request, r.outline); !decided || outline.verdict >= partly {
					t.want(&r.layer.data)
				}
			}
		}
		return t.fetch()
	})
}

// reader is one read under way.
type reader[C any] struct {
	request
	tx    *Tx[C]
	layer *Layer
	at    place
	// asked is reused for each question to the procedure.
	asked Effect
}

func (t *Tx[C]) reader(location Location) (r *reader[C], err error) {
	r = &reader[C]{tx: t, request: request{object: location.Object, effects: Effects{{Verb: Read}}}}
	if r.layer, err = t.locate(r.request); err != nil {
		return r, err
	}
	r.at.node = r.layer.def.root
	for _, key := range location.Path {
		if r.at, err = r.at.step(key); err != nil {
			return r, t.malformed(r.request, err.Error())
		}
	}
	r.effects[0] = r.at.effect(Read)
	return r, nil
}

// filter sets shown to what the user may see of a value, which it asks for once the data has been read.
func (r *reader[C]) filter(shown *crdt.Value, value func() *crdt.Value) (*Rule, error) {
	t := r.tx
	outline, err := t.decide(r.request, r.outline)
	if err == nil && outline.verdict < partly {
		err = t.refusal(r.request, outline)
	}
	if err == nil {
		err = t.need(&r.layer.data)
	}
	if err == nil {
		_, err = t.decide(r.request, func() Decision { *shown = r.show(r.at, value()); return outline })
	}
	return outline.rule, err
}

func (r *reader[C]) stored(path []crdt.MapKey) *crdt.Value {
	value := &r.layer.data.value
	for _, key := range path {
		if value = value.Entry(key.Key, key.Type); value == nil {
			break
		}
	}
	return value
}

func (r *reader[C]) outline() Decision { return r.survey(r.at, false) }

// survey says whether the rules show all of a place, part of it or nothing, without looking at what it holds.
// Beneath a map's entries, the keys are left open.
func (r *reader[C]) survey(p place, open bool) Decision {
	if p.entry != nil {
		return r.survey(place{p.entry, p.keys}, true)
	}
	if len(p.fields) == 0 {
		r.asked = p.effect(Read)
		d := r.tx.procedure.DecideRead(r.tx.user, r.object, &r.asked, r.tx.context, &r.layer.security)
		if d.verdict == partly && !open {
			d.verdict = refused
		}
		return d
	}
	// The rule named is that of the first field that shows something, or else of the first field.
	var named Decision
	all := true
	for i, field := range p.fields {
		d := r.survey(place{field, p.keys}, open)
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
func (r *reader[C]) show(p place, stored *crdt.Value) crdt.Value {
	shown := crdt.Value{Type: p.key.Type}
	if stored == nil {
		stored = &crdt.Value{}
	}
	for _, field := range p.byKey {
		value := r.show(place{field, p.keys}, stored.Entry(field.key.Key, field.key.Type))
		shown.Withheld = shown.Withheld || value.Withheld
		shown.Inexact = shown.Inexact || value.Inexact
		if value.Withheld || value.Inexact || !value.Empty() {
			shown.Entries = append(shown.Entries, crdt.Entry{Key: field.key.Key, Value: value})
		}
	}
	if len(p.fields) > 0 {
		return shown
	}
	d := r.survey(p, false)
	shown.Withheld = stored.Withheld || !d.Allowed()
	switch {
	case p.entry != nil && d.verdict >= partly:
		shown.Entries = r.showEntries(p, stored.Entries)
		shown.Inexact = slices.ContainsFunc(shown.Entries, func(e crdt.Entry) bool { return e.Value.Inexact })
	case p.entry == nil && d.Allowed():
		shown.Enabled, shown.Count, shown.Strings = stored.Enabled, stored.Count, slices.Clone(stored.Strings)
		shown.Inexact = stored.Inexact // a count that was cut to 0 is not known to be empty
	}
	return shown
}

func (r *reader[C]) showEntries(p place, stored []crdt.Entry) []crdt.Entry {
	var shown []crdt.Entry
	keys := append(slices.Clip(p.keys), "")
	for i := range stored {
		keys[len(p.keys)] = stored[i].Key
		if value := r.show(place{p.entry, keys}, &stored[i].Value); value.Inexact || !value.Empty() {
			shown = append(shown, crdt.Entry{Key: stored[i].Key, Value: value})
		}
	}
	return shown
}
