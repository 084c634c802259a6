package wire

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

const (
	kindAdd    uint64 = 1
	kindRemove uint64 = 2
)

var errAmbiguous = errors.New("an operation says several things, of which Antidote would run only one")

// EncodeObjects returns the messages for objects.
func EncodeObjects(objects []crdt.Object) []*pb.Object {
	messages := make([]*pb.Object, len(objects))
	for i := range objects {
		messages[i] = encodeObject(&objects[i])
	}
	return messages
}

func encodeObject(o *crdt.Object) *pb.Object {
	return &pb.Object{Key: &o.Key, Type: new(uint64(o.Type)), Bucket: &o.Bucket}
}

func encodeKey(key *string, t crdt.Type) *pb.MapKey {
	return &pb.MapKey{Key: key, Type: new(uint64(t))}
}

// EncodeUpdates returns the messages for updates that have passed CheckUpdates.
func EncodeUpdates(updates []crdt.Update) []*pb.Update {
	messages := make([]*pb.Update, len(updates))
	for i := range updates {
		messages[i] = &pb.Update{Object: encodeObject(&updates[i].Object), Operation: encodeOp(updates[i].Op)}
	}
	return messages
}

func encodeOp(op crdt.Op) *pb.Operation {
	m := new(pb.Operation)
	switch op := op.(type) {
	case crdt.Increment:
		m.Counter = &pb.Operation_Counter{Amount: new(int64(op))}
	case crdt.Add:
		m.Set = &pb.Operation_Set{Kind: new(kindAdd), Adds: op}
	case crdt.Remove:
		m.Set = &pb.Operation_Set{Kind: new(kindRemove), Removes: op}
	case crdt.Assign:
		m.Register = &pb.Register{Value: new(string(op))}
	case crdt.SetFlag:
		m.Flag = &pb.Flag{Value: new(bool(op))}
	case crdt.Reset:
		m.Clear = new(pb.Operation_Clear)
	case crdt.MapUpdate:
		m.Map = new(pb.Operation_Map)
		for i := range op.Updates {
			u := &op.Updates[i]
			entry := &pb.Operation_Entry{Key: encodeKey(&u.Key.Key, u.Key.Type), Operation: encodeOp(u.Op)}
			m.Map.Updates = append(m.Map.Updates, entry)
		}
		for i := range op.Deletes {
			m.Map.Deletes = append(m.Map.Deletes, encodeKey(&op.Deletes[i].Key, op.Deletes[i].Type))
		}
	}
	return m
}

// DecodeObject translates a message that Unmarshal has accepted. Its type may be invalid.
func DecodeObject(m *pb.Object) crdt.Object {
	return crdt.Object{Bucket: m.GetBucket(), Key: m.GetKey(), Type: decodeType(m.GetType())}
}

func decodeKey(m *pb.MapKey) crdt.MapKey {
	return crdt.MapKey{Key: m.GetKey(), Type: decodeType(m.GetType())}
}

// decodeType keeps a number that is too large from wrapping around to a valid one.
func decodeType(n uint64) crdt.Type { return crdt.Type(min(n, math.MaxUint8)) }

// DecodeUpdate translates a message that Unmarshal has accepted. The result has yet to pass CheckUpdates.
func DecodeUpdate(m *pb.Update) (crdt.Update, error) {
	op, err := decodeOp(m.GetOperation())
	return crdt.Update{Object: DecodeObject(m.GetObject()), Op: op}, err
}

func decodeOp(m *pb.Operation) (crdt.Op, error) {
	has := []bool{m.Counter != nil, m.Set != nil, m.Register != nil, m.Map != nil, m.Clear != nil, m.Flag != nil}
	switch {
	case slices.Contains(has[slices.Index(has, true)+1:], true): // a second kind after the first
		return nil, errAmbiguous
	case m.Counter != nil:
		return crdt.Increment(m.Counter.GetAmount()), nil
	case m.Set != nil:
		return decodeSetOp(m.Set)
	case m.Register != nil:
		return crdt.Assign(m.Register.GetValue()), nil
	case m.Map != nil:
		return decodeMapOp(m.Map)
	case m.Clear != nil:
		return crdt.Reset{}, nil
	case m.Flag != nil:
		return crdt.SetFlag(m.Flag.GetValue()), nil
	}
	return nil, fmt.Errorf("%w: an operation that says nothing", ErrMalformed)
}

func decodeSetOp(m *pb.Operation_Set) (crdt.Op, error) {
	switch kind := m.GetKind(); {
	case kind != kindAdd && kind != kindRemove:
		return nil, fmt.Errorf("%w: a set operation of kind %d", ErrMalformed, kind)
	case kind == kindAdd && len(m.Removes) == 0:
		return crdt.Add(m.Adds), nil
	case kind == kindRemove && len(m.Adds) == 0:
		return crdt.Remove(m.Removes), nil
	}
	return nil, errAmbiguous
}

func decodeMapOp(m *pb.Operation_Map) (crdt.Op, error) {
	var update crdt.MapUpdate
	for _, entry := range m.Updates {
		op, err := decodeOp(entry.Operation)
		if err != nil {
			return nil, err
		}
		update.Updates = append(update.Updates, crdt.EntryUpdate{Key: decodeKey(entry.Key), Op: op})
	}
	for _, key := range m.Deletes {
		update.Deletes = append(update.Deletes, decodeKey(key))
	}
	return update, nil
}
