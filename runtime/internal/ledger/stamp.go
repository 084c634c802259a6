package ledger

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// SetStamps gives a type the stamps of its schema: a hash of the basic indexes, which are all that an earlier acgen
// kept, and that hash followed by one of the further indexes. So a stamp includes each that it starts with.
func (t *Type) SetStamps(basic, further []string) {
	t.BasicStamp = hash(basic)
	if t.Stamp = t.BasicStamp; slices.ContainsFunc(further, func(name string) bool { return !slices.Contains(basic, name) }) {
		t.Stamp += "+" + hash(further)
	}
}

func hash(names []string) string {
	sum := sha256.Sum256([]byte(strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), "\n")))
	return hex.EncodeToString(sum[:16])
}

// Stamps returns the set in which writers say which indexes they keep.
func (l *Ledger) Stamps(t *Type) *cache.Slot { return l.Slot(layout.Stamps(t.Bucket)) }

// WantStamp wants what a write has to read in order to leave its stamp, and reports whether there is any. A schema that
// lists nothing leaves one too, for the versions that do. Its writes often read nothing, so a client looks only until it is there.
func (l *Ledger) WantStamp(t *Type) bool {
	if _, seen := l.Stamped.Load(t.Bucket); seen && !t.Listing || l.Pretending() {
		return false
	}
	l.Want(l.Stamps(t))
	return true
}

// stamp records that data is written under t's schema. If the basic stamp is there it will do, since it claims less.
// A server that knows no other kind then goes on trusting its indexes.
func (l *Ledger) stamp(t *Type) error {
	if !l.WantStamp(t) {
		return nil
	}
	stamps := l.Stamps(t)
	if err := l.Need(stamps); err != nil {
		return err
	}
	if stored := stamps.Value.Strings; !slices.Contains(stored, t.Stamp) && !slices.Contains(stored, t.BasicStamp) {
		l.Write(stamps, crdt.Add{t.Stamp})
		l.stamping = true
	} else if !l.stamping && !t.Listing {
		l.Stamped.Store(t.Bucket, true)
	}
	return nil
}
