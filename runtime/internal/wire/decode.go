package wire

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// Values are most of what a client receives, so they are built straight from the bytes, once those have
// passed the check of their shape. The field numbers are those of ReadReply and Value in wire.proto.

var staticReplyShape = shapeOf(new(pb.StaticReadReply).ProtoReflect().Descriptor())

// DecodeValues returns the sorted values in the body of a reply to a read of objects.
func DecodeValues(body []byte, objects []crdt.Object) ([]crdt.Value, error) {
	if err := staticReplyShape.fields[1].message.check(body, 1); err != nil {
		return nil, err
	}
	return decodeValues(body, objects)
}

func decodeValues(body []byte, objects []crdt.Object) ([]crdt.Value, error) {
	if err := outcome(number(body, 1) != 0, uint32(number(body, 3))); err != nil {
		return nil, err
	}
	if n := occurrences(body, 2); n != len(objects) {
		return nil, fmt.Errorf("%w: %d values for %d objects", ErrMalformed, n, len(objects))
	}
	values := make([]crdt.Value, 0, len(objects))
	for m := range fields(body, 2) {
		value, err := decodeValue(m, objects[len(values)].Type, 0)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func decodeValue(m []byte, t crdt.Type, depth int) (v crdt.Value, err error) {
	v.Type = t
	kind, inner, rest := nextField(m)
	switch {
	case len(rest) > 0:
		err = fmt.Errorf("%w: a value of several types", ErrMalformed)
	case t.IsCounter() && kind == 1:
		v.Count = protowire.DecodeZigZag(number(inner, 1))
	case t.IsSet() && kind == 2, t == crdt.Register && kind == 3, t == crdt.MVRegister && kind == 4:
		v.Strings = decodeStrings(inner)
	case t.IsMap() && kind == 6:
		v.Entries, err = decodeEntries(inner, depth)
	case t.IsFlag() && kind == 7:
		v.Enabled = number(inner, 1) != 0
	default:
		err = fmt.Errorf("%w: a value that is not a %v", ErrMalformed, t)
	}
	return v, err
}

// decodeStrings copies the message once, and returns parts of the copy.
func decodeStrings(m []byte) []string {
	texts, all := slices.Grow([]string(nil), occurrences(m, 1)), string(m)
	for rest := m; len(rest) > 0; {
		var text []byte
		_, text, rest = nextField(rest)
		end := len(m) - len(rest)
		texts = append(texts, all[end-len(text):end])
	}
	slices.Sort(texts)
	return texts
}

func decodeEntries(m []byte, depth int) ([]crdt.Entry, error) {
	if depth == MaxDepth {
		return nil, errTooDeep
	}
	entries := slices.Grow([]crdt.Entry(nil), occurrences(m, 1))
	for entry := range fields(m, 1) {
		key := single(entry, 1)
		value, err := decodeValue(single(entry, 2), decodeType(number(key, 2)), depth+1)
		if err != nil {
			return nil, err
		}
		entries = append(entries, crdt.Entry{Key: string(single(key, 1)), Value: value})
	}
	order := func(a, b crdt.Entry) int {
		return cmp.Or(strings.Compare(a.Key, b.Key), cmp.Compare(a.Value.Type, b.Value.Type))
	}
	slices.SortFunc(entries, order)
	if len(slices.CompactFunc(entries, func(a, b crdt.Entry) bool { return order(a, b) == 0 })) < len(entries) {
		return nil, fmt.Errorf("%w: a map lists an entry twice", ErrMalformed)
	}
	return entries, nil
}

// nextField splits the first field off a checked message. Its number is 0 if the message is empty.
func nextField(m []byte) (n protowire.Number, content, rest []byte) {
	if len(m) == 0 {
		return 0, nil, nil
	}
	n, kind, size := protowire.ConsumeTag(m)
	m = m[size:]
	if kind == protowire.BytesType {
		content, size = protowire.ConsumeBytes(m)
		return n, content, m[size:]
	}
	_, size = protowire.ConsumeVarint(m)
	return n, m[:size], m[size:]
}

// fields yields the content of each field of a checked message that has the wanted number.
func fields(m []byte, wanted protowire.Number) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := m; len(rest) > 0; {
			n, content, after := nextField(rest)
			if rest = after; n == wanted && !yield(content) {
				return
			}
		}
	}
}

func occurrences(m []byte, wanted protowire.Number) (n int) {
	for range fields(m, wanted) {
		n++
	}
	return n
}

func single(m []byte, wanted protowire.Number) []byte {
	for content := range fields(m, wanted) {
		return content
	}
	return nil
}

// number returns a field that is an integer, or 0 if it is absent.
func number(m []byte, wanted protowire.Number) uint64 {
	n, _ := protowire.ConsumeVarint(single(m, wanted))
	return n
}
