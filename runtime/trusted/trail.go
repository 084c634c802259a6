package trusted

import (
	"context"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// trail is what decisions have looked at, and the users for whom that could make a difference.
type trail struct {
	cache.Store
	ledger   *ledger.Ledger
	names    *Names
	stranger string
	// asked holds the roles of the acting user that rules have asked about, and pending those since the last gather.
	asked   map[roleOn]bool
	pending []roleOn
	// candidates is false for the texts that come from outside the store, and so may be no users at all.
	candidates map[string]bool
	// doubtful is set if the decision may go another way for someone who is named nowhere on the trail.
	// unindexed is set if a role may be missing from its index.
	doubtful, unindexed bool
}

type roleOn struct {
	object *ledger.Object
	role   string
}

func newTrail[C any](names *Names, context C) *trail {
	t := &trail{names: names, doubtful: names == nil, asked: map[roleOn]bool{}, candidates: map[string]bool{}}
	// No spec can spell these bytes, and so no key escapes them.
	for range 32 {
		t.stranger += string([]byte{0xf8 + rand.N[byte](8)})
	}
	if names != nil {
		t.note(false, names.Constants...)
	}
	if fields := reflect.Indirect(reflect.ValueOf(context)); fields.Kind() == reflect.Struct {
		for _, field := range fields.Fields() {
			if field.Kind() == reflect.String {
				t.note(false, field.String())
			}
		}
	}
	return t
}

func (t *trail) note(stored bool, texts ...string) {
	for _, text := range texts {
		t.candidates[text] = t.candidates[text] || stored
		t.doubtful = t.doubtful || strings.Contains(text, t.stranger)
	}
}

func (t *trail) noteRequest(_ context.Context, e runtime.Event) {
	for _, effect := range e.Effects {
		if e.User == t.stranger {
			t.note(false, append(slices.Clip(effect.Keys), effect.Value)...)
		}
	}
}

func (t *trail) noteRole(on *ledger.Object, role string) {
	if r := (roleOn{on, role}); !t.asked[r] {
		t.asked[r], t.pending = true, append(t.pending, r)
	}
}

// Read notices a listing, which starts from the user's name and so leaves no trail to anyone else.
func (t *trail) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	t.doubtful = t.doubtful || slices.ContainsFunc(objects, func(o crdt.Object) bool {
		return !layout.IsStanding(o) && strings.Contains(o.Key, t.stranger)
	})
	return t.Store.Read(ctx, objects)
}

// gather takes as candidates all who are named on the trail.
func (t *trail) gather() error {
	for _, o := range t.ledger.Objects() {
		t.doubtful = t.doubtful || strings.Contains(o.Name.Key, t.stranger)
		if t.names == nil || slices.Contains(t.names.IDs, o.Type.Name) {
			t.note(true, o.IDs...)
		}
		if o.Data.Loaded {
			t.noteData(o.Type, o.Type.Data, &o.Data.Value)
		}
		for i := 0; t.names == nil && i < len(o.Type.Roles); i++ { // A procedure written by hand need not ask by name.
			t.noteRole(o, o.Type.Roles[i])
		}
	}
	for roles := range slices.Chunk(t.pending, 64) {
		if err := t.noteHolders(roles); err != nil {
			return err
		}
	}
	t.pending = nil
	return nil
}

func (t *trail) noteData(of *ledger.Type, node *shape.Node, value *crdt.Value) {
	if value == nil {
		return
	}
	sought := t.names == nil || slices.Contains(t.names.Fields, of.Name+"."+node.Target)
	if sought {
		t.note(true, value.Strings...)
	}
	for _, field := range node.Fields {
		t.noteData(of, field, value.Entry(field.Key.Key, field.Key.Type))
	}
	for i := 0; node.Entry != nil && i < len(value.Entries); i++ {
		if t.noteData(of, node.Entry, &value.Entries[i].Value); sought {
			t.note(true, value.Entries[i].Key)
		}
	}
}

// noteHolders reads the indexes of some objects in one message, and the roles of all whom they list in another.
func (t *trail) noteHolders(roles []roleOn) error {
	for _, r := range roles {
		t.ledger.WantIndex(layout.Holders(r.object.Name))
	}
	holders := make([][]string, len(roles))
	for i, r := range roles {
		var err error
		if holders[i], err = r.object.Holders(); err != nil {
			return err
		}
		for _, user := range holders[i] {
			r.object.WantStanding(user)
		}
	}
	for i, r := range roles {
		for _, user := range holders[i] {
			if s, err := r.object.Standing(user); err != nil {
				return err
			} else if slices.Contains(s.Held, r.role) || slices.Contains(s.Contested, r.role) {
				t.note(true, user)
			}
		}
		if err := t.checkIndex(r.object.Type); err != nil {
			return err
		}
	}
	return nil
}

// checkIndex doubts the roles that can be older than their index, as none in an SQL store or on a created object are.
func (t *trail) checkIndex(of *ledger.Type) error {
	if _, onSQL := t.Store.(sweep.Tx); onSQL || of.Created {
		return nil
	}
	stamps := t.ledger.Slot(layout.Stamps(of.Bucket))
	err := t.ledger.Need(stamps)
	t.unindexed = t.unindexed || !slices.ContainsFunc(stamps.Value.Strings, func(s string) bool { return strings.HasSuffix(s, layout.BuiltMark) })
	return err
}
