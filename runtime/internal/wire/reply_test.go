package wire_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

const success = "\x08\x01"

func field(number protowire.Number, body string) string {
	return string(protowire.AppendString(protowire.AppendTag(nil, number, protowire.BytesType), body))
}

func entry(kind crdt.Type, value string) string {
	return field(1, field(1, field(1, "k")+"\x10"+string(rune(kind)))+field(2, value))
}

func encode(t testing.TB, code wire.Code, m proto.Message) []byte {
	frame, err := wire.Encode(nil, code, m, wire.DefaultMaxFrame)
	if err != nil {
		t.Fatal(err)
	}
	return frame
}

func decodeOne(kind crdt.Type, value string) ([]crdt.Value, error) {
	return wire.DecodeValues([]byte(success+field(2, value)), []crdt.Object{{Type: kind}})
}

func TestDamagedValuesAreErrors(t *testing.T) {
	set := field(2, field(1, "bob"))
	if values, err := decodeOne(crdt.Map, field(6, entry(crdt.Set, set))); err != nil || values[0].Empty() {
		t.Fatalf("the undamaged value: %v, %v", values, err)
	}
	for name, value := range map[string]string{
		"a member under another number": field(2, field(2, "bob")),
		"a member under a high number":  field(2, field(200, "bob")),
		"a member as a varint":          field(2, "\x08\x03"),
		"a member cut short":            field(2, "\x0a\x04bob"),
		"a set in two parts":            set + set,
		"two types":                     set + field(7, "\x08\x01"),
		"another type":                  field(4, field(1, "bob")),
		"no type":                       "",
	} {
		if _, err := decodeOne(crdt.Set, value); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := decodeOne(crdt.Map, field(6, entry(crdt.Set, value))); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%s, in a map: %v", name, err)
		}
	}
	for name, entries := range map[string]string{
		"an entry twice":         entry(crdt.Set, set) + entry(crdt.Set, field(2, "")),
		"an entry with no value": field(1, field(1, field(1, "k")+"\x10\x04")),
		"an unknown type":        entry(15, field(1, "\x08\x00")),
		"a type that would wrap": field(1, field(1, field(1, "k")+"\x10\x84\x02")+field(2, set)),
		"a flag with no value":   entry(crdt.Flag, field(7, "")),
		"a counter past 64 bits": entry(crdt.Counter, field(1, "\x08"+strings.Repeat("\x80", 9)+"\x02")),
	} {
		if _, err := decodeOne(crdt.Map, field(6, entries)); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestDeepValuesAreRefused(t *testing.T) {
	value := field(6, "")
	for maps := 1; maps <= 2*wire.MaxDepth; maps++ {
		if _, err := decodeOne(crdt.Map, value); (err == nil) != (maps <= wire.MaxDepth) {
			t.Fatalf("%d maps: %v", maps, err)
		}
		value = field(6, entry(crdt.Map, value))
	}
}

func TestRefusalsTakeLittleMemory(t *testing.T) {
	emptyValues := []byte(success + strings.Repeat(field(2, ""), 1<<20))
	for name, refuse := range map[string]func() error{
		"a frame past the limit": func() error {
			_, _, err := wire.NewReader(strings.NewReader("\x7f\xff\xff\xff"), wire.DefaultMaxFrame).Next()
			return err
		},
		"a frame that is only announced": func() error {
			_, _, err := wire.NewReader(strings.NewReader("\x00\xff\xff\xff\x7e"), wire.DefaultMaxFrame).Next()
			return err
		},
		"a million values": func() error {
			_, err := wire.DecodeValues(emptyValues, []crdt.Object{{Type: crdt.Set}})
			return err
		},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		err := refuse()
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
			t.Errorf("%s: %v, after allocating %d bytes", name, err, used)
		}
	}
}

func TestFramesSurviveAnySplitAndTimeouts(t *testing.T) {
	ids := []string{"short", strings.Repeat("long", 100_000), ""}
	var stream []byte
	for _, id := range ids {
		stream = append(stream, encode(t, wire.CodeAbort, &pb.End{Tx: []byte(id)})...)
	}
	for _, split := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader, iotest.TimeoutReader} {
		frames := wire.NewReader(split(bytes.NewReader(stream)), wire.DefaultMaxFrame)
		for _, id := range ids {
			code, body, err := frames.Next()
			if errors.Is(err, iotest.ErrTimeout) {
				code, body, err = frames.Next()
			}
			if err != nil || code != wire.CodeAbort || string(body) != field(1, id) {
				t.Fatalf("code %d, %d bytes, %v", code, len(body), err)
			}
		}
	}
}

func TestServerTextStaysOneShortLine(t *testing.T) {
	body := field(1, "error:\n\x1b[2J"+strings.Repeat("trace ", 1000)) + "\x10\x00"
	text := wire.CheckCode(wire.CodeError, wire.CodeReadReply, []byte(body)).Error()
	if !strings.Contains(text, "trace") || strings.ContainsAny(text, "\n\x1b") || len(text) > 400 {
		t.Errorf("%q", text)
	}
}

// FuzzReply checks that no reply causes a panic, and that one which is accepted survives being sent again.
func FuzzReply(f *testing.F) {
	leaves := []crdt.Value{
		{Type: crdt.Counter, Count: -1 << 40}, {Type: crdt.Set, Strings: []string{"a", "b"}},
		{Type: crdt.Register, Strings: []string{"r"}}, {Type: crdt.MVRegister, Strings: []string{"v", "v"}},
		{Type: crdt.Flag, Enabled: true},
	}
	all := crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{{Key: "m", Value: crdt.Value{Type: crdt.GMap}}}}
	for _, v := range leaves {
		all.Entries = append(all.Entries, crdt.Entry{Key: "k", Value: v})
	}
	for _, v := range append(leaves, all) {
		f.Add(encode(f, wire.CodeReadReply, wire.EncodeValues([]crdt.Value{v})), byte(v.Type))
	}
	f.Add(encode(f, wire.CodeCommitReply, &pb.CommitReply{Success: new(true), Clock: []byte(oneEntry + centre + micros)}), byte(0))
	f.Add(encode(f, wire.CodeBeginReply, &pb.BeginReply{Success: new(true), Tx: []byte("id")}), byte(0))
	f.Add(encode(f, wire.CodeError, &pb.ErrorReply{Text: new("badarg"), Error: new(wire.ReasonUnknown)}), byte(0))
	f.Fuzz(func(t *testing.T, stream []byte, kind byte) {
		body := stream // without its frame too, so that mutations need not keep the length right
		if code, framed, err := wire.NewReader(bytes.NewReader(stream), 1<<20).Next(); err == nil {
			body = framed
			if err := wire.CheckCode(code, wire.CodeReadReply, body); err != nil && err.Error() == "" {
				t.Error("an error without a text")
			}
		}
		if id, err := wire.DecodeBegin(body); err == nil && len(id) == 0 {
			t.Error("a transaction without an id")
		}
		checkCommit(t, body)
		checkValues(t, body, []crdt.Object{{Type: crdt.Type(kind)}})
	})
}

func checkCommit(t *testing.T, body []byte) {
	clock, err := wire.DecodeCommit(body)
	if err != nil || len(clock) == 0 {
		return
	}
	term, encodeErr := wire.EncodeClock(clock)
	if again, err := wire.DecodeClock(term); err != nil || !maps.Equal(again, clock) {
		t.Errorf("%v comes back as %v: %v, %v", clock, again, encodeErr, err)
	}
}

func checkValues(t *testing.T, body []byte, objects []crdt.Object) {
	values, err := wire.DecodeValues(body, objects)
	if err != nil {
		return
	}
	again, err := wire.DecodeValues(encode(t, wire.CodeReadReply, wire.EncodeValues(values))[5:], objects)
	if err != nil {
		t.Fatal(err)
	}
	if again[0].Sort(); values[0].Type != objects[0].Type || !values[0].Type.Valid() || !reflect.DeepEqual(again, values) {
		t.Errorf("%+v comes back as %+v", values, again)
	}
}
