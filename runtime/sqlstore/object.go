package sqlstore

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

// An object's name is the length of its bucket, a colon, the bucket and the key. A name of up to maxID bytes is its
// own id, which keeps related objects together in the index. PostgreSQL cannot index long texts, so the id of
// a longer name is its start and the hash of it all, and the rest of the name has a column of its own.
const maxID = 256

func nameOf(o crdt.Object) string { return strconv.Itoa(len(o.Bucket)) + ":" + o.Bucket + o.Key }

func idOf(name string) string {
	if len(name) <= maxID {
		return name
	}
	hash := sha256.Sum256([]byte(name))
	return name[:maxID] + string(hash[:])
}

func parseName(id, rest string) (crdt.Object, error) {
	digits, both, _ := strings.Cut(id[:min(len(id), maxID)]+rest, ":")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n > len(both) {
		return crdt.Object{}, fmt.Errorf("the id %q is damaged", id)
	}
	return crdt.Object{Bucket: both[:n], Key: both[n:]}, nil
}

// object is a top-level CRDT as one transaction sees it.
type object struct {
	name string
	// kind is 0 until the object is first written.
	kind crdt.Type
	// version is how many commits in the snapshot wrote the object.
	version int64
	// time orders the operations on the object. Two transactions that write it never both commit,
	// so it needs no meaning beyond the object.
	time    uint64
	state   *crdtstate.State
	written bool
}

// load fills in the object from its row. The state column holds the time, and then the CRDT.
func (o *object) load(kind crdt.Type, version int64, stored string) (err error) {
	time, size := binary.Uvarint([]byte(stored[:min(len(stored), binary.MaxVarintLen64)]))
	if size <= 0 {
		err = errors.New("the stored value is damaged")
	} else {
		o.state, err = crdtstate.Decode(stored[size:], kind)
	}
	if err != nil {
		return fmt.Errorf("object %q: %w", o.name, err)
	}
	o.kind, o.version, o.time = kind, version, time
	return nil
}

// fits refuses the use of an object under a second type, which on Antidote would destroy it.
func (o *object) fits(as crdt.Object) error {
	if o.kind != 0 && o.kind != as.Type {
		return fmt.Errorf("%q in bucket %q is a %v, not a %v", as.Key, as.Bucket, o.kind, as.Type)
	}
	return nil
}

func (o *object) apply(u crdt.Update) {
	writer := crdtstate.Writer{Now: func() uint64 { o.time++; return o.time }}
	o.kind, o.written = u.Object.Type, true
	o.state = writer.Prepare(o.kind, u.Op, o.state)(o.state)
}

// row is a row of acgen_objects that is to be written.
type row struct {
	id, nameRest, state []byte
	kind, version       int64
}

func (o *object) nextRow() row {
	if o.kind == 0 {
		return row{id: []byte(idOf(o.name)), nameRest: []byte{}, state: []byte{}, version: o.version + 1}
	}
	return row{
		id:       []byte(idOf(o.name)),
		nameRest: append([]byte{}, o.name[min(len(o.name), maxID):]...), // nil would be NULL
		state:    o.state.Append(binary.AppendUvarint(nil, o.time), o.kind),
		kind:     int64(o.kind),
		version:  o.version + 1,
	}
}
