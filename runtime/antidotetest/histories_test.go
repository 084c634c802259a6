package antidotetest_test

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// A history is a line of testdata/histories.jsonl: what two Antidote 0.2.2 data centres answered
// once they had exchanged each step's concurrent operations.
type history struct {
	Type  typeName
	Steps []struct {
		A, B  *recordedOp
		Value json.RawMessage
	}
}

type typeName crdt.Type

func (n *typeName) UnmarshalText(text []byte) error {
	for t := range crdt.Type(16) {
		if t.String() == string(text) {
			*n = typeName(t)
			return nil
		}
	}
	return os.ErrInvalid
}

type recordedEntry struct {
	Key   string
	Type  typeName
	Op    *recordedOp
	Value json.RawMessage
}

func (e recordedEntry) key() crdt.MapKey { return crdt.MapKey{Key: e.Key, Type: crdt.Type(e.Type)} }

type recordedOp struct {
	Increment      *crdt.Increment
	Add            crdt.Add
	Remove         crdt.Remove
	Assign         *crdt.Assign
	Flag           *crdt.SetFlag
	Reset          bool
	Update, Delete []recordedEntry
}

func (r *recordedOp) op() crdt.Op {
	switch {
	case r.Increment != nil:
		return *r.Increment
	case r.Add != nil:
		return r.Add
	case r.Remove != nil:
		return r.Remove
	case r.Assign != nil:
		return *r.Assign
	case r.Flag != nil:
		return *r.Flag
	case r.Reset:
		return crdt.Reset{}
	}
	var update crdt.MapUpdate
	for _, e := range r.Update {
		update.Updates = append(update.Updates, crdt.EntryUpdate{Key: e.key(), Op: e.Op.op()})
	}
	for _, e := range r.Delete {
		update.Deletes = append(update.Deletes, e.key())
	}
	return update
}

func recordedValue(t *testing.T, kind crdt.Type, raw json.RawMessage) crdt.Value {
	value := crdt.Value{Type: kind}
	var err error
	switch {
	case string(raw) == "[]":
	case kind.IsCounter():
		err = json.Unmarshal(raw, &value.Count)
	case kind.IsFlag():
		err = json.Unmarshal(raw, &value.Enabled)
	case kind == crdt.Register:
		value.Strings = []string{""}
		err = json.Unmarshal(raw, &value.Strings[0])
	case kind.IsMap():
		var entries []recordedEntry
		err = json.Unmarshal(raw, &entries)
		for _, e := range entries {
			value.Entries = append(value.Entries, crdt.Entry{Key: e.Key, Value: recordedValue(t, e.key().Type, e.Value)})
		}
	default:
		err = json.Unmarshal(raw, &value.Strings)
	}
	if err != nil {
		t.Fatal(err)
	}
	value.Sort()
	return value
}

func TestRecordedHistories(t *testing.T) {
	data, err := os.ReadFile("testdata/histories.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	line := 0
	for text := range bytes.Lines(data) {
		line++
		var h history
		if err := json.Unmarshal(text, &h); err != nil {
			t.Fatalf("line %d: %v", line, err)
		}
		replay(t, line, h)
	}
	if line != 300 {
		t.Errorf("replayed %d histories, want 300", line)
	}
}

func replay(t *testing.T, line int, h history) {
	cluster := antidotetest.NewCluster(2)
	cluster.Hold()
	object := crdt.Object{Bucket: "b", Key: "k", Type: crdt.Type(h.Type)}
	for n, step := range h.Steps {
		for i, recorded := range []*recordedOp{step.A, step.B} {
			if recorded != nil {
				storetest.Write(t, cluster.Replica(i), object, recorded.op())
			}
		}
		cluster.DeliverAll()
		want := recordedValue(t, object.Type, step.Value)
		for i := range 2 {
			if got := storetest.Read(t, cluster.Replica(i), object); !reflect.DeepEqual(got, want) {
				t.Errorf("line %d, step %d, replica %d:\n got %+v\nwant %+v", line, n+1, i, got, want)
				return
			}
		}
	}
}
