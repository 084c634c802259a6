package sqlstore

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

// object is a top-level CRDT as one transaction sees it.
type object struct {
	name string
	// index is set for a set that has a row of acgen_entries for each element. Writing it needs no read.
	index bool
	// loaded is set once stored holds what the snapshot has, which the commit then checks.
	loaded bool
	stored row

	// next is the object after the transaction's writes, if there are any.
	next *draft
	// edits holds instead, for an index, true for each entry added and false for each one removed.
	edits map[string]bool
}

// row is what the database has of an object. It is zero if there is none.
type row struct {
	kind crdt.Type
	// version is the number of the commit that wrote it, so it never comes back after the row was erased.
	version int64
	// state holds the time and then the CRDT. For an index it holds the entries in hex, with commas between them.
	state string
}

// draft is an object that is being written. Its kind is 0 if it is erased.
type draft struct {
	kind crdt.Type
	// time orders the operations on the object. Two transactions that write it never both commit,
	// so it needs no meaning beyond the object.
	time  uint64
	state *crdtstate.State
}

// encode returns the column state.
func (d *draft) encode() []byte {
	if d.kind == 0 {
		return nil
	}
	return d.state.Append(binary.AppendUvarint(nil, d.time), d.kind)
}

// current returns the object with the transaction's writes. It refuses a second type, which on Antidote would destroy it.
func (o *object) current(as crdt.Object) (d draft, err error) {
	if d.kind = o.stored.kind; o.next != nil {
		d = *o.next
	} else if text, size := o.stored.state, 0; o.stored != (row{}) {
		if d.time, size = binary.Uvarint([]byte(text[:min(len(text), binary.MaxVarintLen64)])); size <= 0 {
			err = errors.New("the stored value is damaged")
		} else {
			d.state, err = crdtstate.Decode(text[size:], d.kind)
		}
	}
	if err != nil {
		return d, fmt.Errorf("object %q: %w", o.name, err)
	}
	if d.kind != 0 && d.kind != as.Type {
		return d, fmt.Errorf("%q in bucket %q is a %v, not a %v", as.Key, as.Bucket, d.kind, as.Type)
	}
	return d, nil
}

func (o *object) value(as crdt.Object) (crdt.Value, error) {
	if o.index {
		entries, err := o.entries()
		return crdt.Value{Type: crdt.Set, Strings: entries}, err
	}
	d, err := o.current(as)
	if err != nil {
		return crdt.Value{}, err
	}
	return d.state.Value(as.Type)
}

func (o *object) entries() (entries []string, err error) {
	if o.stored.kind != 0 {
		for text := range strings.SplitSeq(o.stored.state, ",") {
			entry, err := hex.DecodeString(text)
			if err != nil {
				return nil, err
			}
			if _, edited := o.edits[string(entry)]; !edited {
				entries = append(entries, string(entry))
			}
		}
	}
	for entry, added := range o.edits {
		if added {
			entries = append(entries, entry)
		}
	}
	slices.Sort(entries)
	return entries, nil
}

func (o *object) edit(entries []string, added bool) {
	if o.edits == nil {
		o.edits = make(map[string]bool, len(entries))
	}
	for _, entry := range entries {
		o.edits[entry] = added
	}
}

// blind reports whether an operation can be applied without reading the object.
func (o *object) blind(op crdt.Op) bool {
	_, reset := op.(crdt.Reset)
	return o.index && op != nil && !reset
}

// apply erases the object if there is no operation.
func (o *object) apply(u crdt.Update) error {
	switch add, isAdd := u.Op.(crdt.Add); {
	case o.index && isAdd:
		o.edit(add, true)
	case o.blind(u.Op):
		o.edit(u.Op.(crdt.Remove), false)
	case o.index:
		entries, err := o.entries()
		o.edit(entries, false)
		return err
	case u.Op == nil:
		o.next = new(draft)
	default:
		d, err := o.current(u.Object)
		if err != nil {
			return err
		}
		writer := crdtstate.Writer{Now: func() uint64 { d.time++; return d.time }}
		d.state = writer.Prepare(u.Object.Type, u.Op, d.state)(d.state)
		d.kind, o.next = u.Object.Type, &d
	}
	return nil
}
