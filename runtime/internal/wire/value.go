package wire

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// EncodeValues returns the successful reply that holds values.
func EncodeValues(values []crdt.Value) *pb.ReadReply {
	reply := &pb.ReadReply{Success: new(true), Values: make([]*pb.Value, len(values))}
	for i := range values {
		reply.Values[i] = encodeValue(&values[i])
	}
	return reply
}

func encodeValue(v *crdt.Value) *pb.Value {
	m := new(pb.Value)
	switch t := v.Type; {
	case t.IsCounter():
		m.Counter = &pb.Value_Counter{Value: &v.Count}
	case t.IsSet():
		m.Set = &pb.Value_Strings{Values: v.Strings}
	case t.IsFlag():
		m.Flag = &pb.Flag{Value: &v.Enabled}
	case t == crdt.MVRegister:
		m.Mvregister = &pb.Value_Strings{Values: v.Strings}
	case t == crdt.Register:
		m.Register = &pb.Register{Value: new(cmp.Or(v.Strings...))}
	default:
		m.Map = &pb.Value_Map{Entries: make([]*pb.Value_Entry, len(v.Entries))}
		for i := range v.Entries {
			e := &v.Entries[i]
			m.Map.Entries[i] = &pb.Value_Entry{Key: encodeKey(&e.Key, e.Value.Type), Value: encodeValue(&e.Value)}
		}
	}
	return m
}

// DecodeValues returns the sorted values in the body of a reply to a read of objects.
func DecodeValues(body []byte, objects []crdt.Object) ([]crdt.Value, error) {
	// Counting first keeps a reply of millions of empty values from being built only to be refused.
	if n := countFields(body); n > len(objects)+2 {
		return nil, fmt.Errorf("%w: more values than the %d asked for", ErrMalformed, len(objects))
	}
	var reply pb.ReadReply
	if err := DecodeReply(body, &reply); err != nil {
		return nil, err
	}
	if len(reply.Values) != len(objects) {
		return nil, fmt.Errorf("%w: %d values for %d objects", ErrMalformed, len(reply.Values), len(objects))
	}
	values := make([]crdt.Value, len(objects))
	for i, m := range reply.Values {
		var err error
		if values[i], err = decodeValue(m, objects[i].Type, 0); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func decodeValue(m *pb.Value, t crdt.Type, depth int) (v crdt.Value, err error) {
	v.Type = t
	switch {
	case count(m.Counter != nil, m.Set != nil, m.Register != nil, m.Mvregister != nil, m.Map != nil, m.Flag != nil) > 1:
		err = fmt.Errorf("%w: a value of several types", ErrMalformed)
	case t.IsCounter() && m.Counter != nil:
		v.Count = m.Counter.GetValue()
	case t.IsSet() && m.Set != nil:
		v.Strings = m.Set.Values
	case t.IsFlag() && m.Flag != nil:
		v.Enabled = m.Flag.GetValue()
	case t == crdt.MVRegister && m.Mvregister != nil:
		v.Strings = m.Mvregister.Values
	case t == crdt.Register && m.Register != nil:
		v.Strings = []string{m.Register.GetValue()}
	case t.IsMap() && m.Map != nil:
		v.Entries, err = decodeEntries(m.Map.Entries, depth)
	default:
		err = fmt.Errorf("%w: a value that is not a %v", ErrMalformed, t)
	}
	slices.Sort(v.Strings)
	return v, err
}

func decodeEntries(messages []*pb.Value_Entry, depth int) ([]crdt.Entry, error) {
	if depth == MaxDepth {
		return nil, errTooDeep
	}
	entries := slices.Grow([]crdt.Entry(nil), len(messages))
	for _, m := range messages {
		key := decodeKey(m.Key)
		value, err := decodeValue(m.Value, key.Type, depth+1)
		if err != nil {
			return nil, err
		}
		entries = append(entries, crdt.Entry{Key: key.Key, Value: value})
	}
	slices.SortFunc(entries, compareEntries)
	for i := 1; i < len(entries); i++ {
		if compareEntries(entries[i-1], entries[i]) == 0 {
			return nil, fmt.Errorf("%w: a map lists an entry twice", ErrMalformed)
		}
	}
	return entries, nil
}

func compareEntries(a, b crdt.Entry) int {
	return cmp.Or(strings.Compare(a.Key, b.Key), cmp.Compare(a.Value.Type, b.Value.Type))
}
