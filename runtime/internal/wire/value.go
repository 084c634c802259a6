package wire

import (
	"cmp"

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
