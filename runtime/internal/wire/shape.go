package wire

import (
	"errors"
	"fmt"
	"sync"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// ErrMalformed reports a message that breaks the protocol.
var ErrMalformed = errors.New("malformed message")

// maxNesting is the depth, in messages, of a request or reply with MaxDepth maps: three for each.
const maxNesting = 3*MaxDepth + 4

// Unmarshal decodes a message, and refuses what protobuf would pass over: an unknown field, a field
// of the wrong wire type, a single field that comes twice. Otherwise a damaged set would read as
// a smaller one, and a user missing from a list of banned users would be let in.
func Unmarshal(body []byte, m proto.Message) error {
	if err := shapeOf(m.ProtoReflect().Descriptor()).check(body, 1); err != nil {
		return err
	}
	if err := (proto.UnmarshalOptions{AllowPartial: true}).Unmarshal(body, m); err != nil {
		return fmt.Errorf("%w: %w", ErrMalformed, err)
	}
	return nil
}

// A shape is what a message's descriptor allows, in a form that is quick to consult.
type shape struct {
	name     protoreflect.Name
	fields   [8]*field // by number
	required uint      // a bit for each number
}

type field struct {
	wireType protowire.Type
	repeated bool
	message  *shape
}

var shapes sync.Map // by descriptor

func shapeOf(d protoreflect.MessageDescriptor) *shape {
	s, ok := shapes.Load(d)
	if !ok {
		s, _ = shapes.LoadOrStore(d, newShape(d, map[protoreflect.MessageDescriptor]*shape{}))
	}
	return s.(*shape)
}

func newShape(d protoreflect.MessageDescriptor, made map[protoreflect.MessageDescriptor]*shape) *shape {
	if s := made[d]; s != nil {
		return s
	}
	s := &shape{name: d.Name()}
	made[d] = s
	for i := range d.Fields().Len() {
		declared := d.Fields().Get(i)
		f := &field{wireType: protowire.BytesType, repeated: declared.IsList()}
		switch declared.Kind() {
		case protoreflect.MessageKind:
			f.message = newShape(declared.Message(), made)
		case protoreflect.StringKind, protoreflect.BytesKind:
		default:
			f.wireType = protowire.VarintType
		}
		s.fields[declared.Number()] = f
		if declared.Cardinality() == protoreflect.Required {
			s.required |= 1 << declared.Number()
		}
	}
	return s
}

func (s *shape) check(body []byte, depth int) error {
	if depth > maxNesting {
		return errTooDeep
	}
	var seen uint
	for len(body) > 0 {
		number, wireType, tagSize := protowire.ConsumeTag(body)
		if tagSize < 0 || int(number) >= len(s.fields) {
			return s.fault("has an unknown field")
		}
		f := s.fields[number]
		if f == nil || f.wireType != wireType || !f.repeated && seen&(1<<number) != 0 {
			return s.fault("has a field that does not belong")
		}
		seen |= 1 << number
		body = body[tagSize:]
		size := protowire.ConsumeFieldValue(number, wireType, body)
		if size < 0 {
			return s.fault("is cut short, or has a number past 64 bits")
		}
		if f.message != nil {
			inner, _ := protowire.ConsumeBytes(body)
			if err := f.message.check(inner, depth+1); err != nil {
				return err
			}
		}
		body = body[size:]
	}
	if seen&s.required != s.required {
		return s.fault("lacks a required field")
	}
	return nil
}

func (s *shape) fault(what string) error { return fmt.Errorf("%w: %s %s", ErrMalformed, s.name, what) }
