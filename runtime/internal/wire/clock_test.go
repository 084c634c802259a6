package wire_test

import (
	"maps"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

const (
	oneEntry = "\x83t\x00\x00\x00\x01"
	made     = "h\x03b\x00\x00\x07\x05b\x00\x09\xc4\x00a\x07"
	centre   = "h\x02d\x00\x03a@b" + made
	micros   = "n\x07\x00\x01\x02\x03\x04\x05\x06\x07"
)

func TestClockAsErlangWritesIt(t *testing.T) {
	want := runtime.Clock{"a@b/1797.640000.7": 0x07060504030201}
	for _, atom := range []string{"d\x00\x03", "v\x00\x03", "s\x03", "w\x03"} {
		got, err := wire.DecodeClock([]byte(oneEntry + "h\x02" + atom + "a@b" + made + micros))
		if err != nil || !maps.Equal(got, want) {
			t.Errorf("atom %q: %v, %v", atom, got, err)
		}
	}
	if term, err := wire.EncodeClock(want); err != nil || string(term) != oneEntry+"h\x02w\x03a@b"+made+micros {
		t.Errorf("encoded as %q, %v", term, err)
	}
}

func TestClockRoundTrip(t *testing.T) {
	want := runtime.Clock{}
	for _, n := range []uint64{0, 255, 256, math.MaxInt32, math.MaxInt32 + 1, 1 << 56, math.MaxUint64} {
		want[strings.Repeat("n", 255)+"/0.1."+strconv.FormatUint(n, 10)] = n
	}
	term, err := wire.EncodeClock(want)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := wire.DecodeClock(term); err != nil || !maps.Equal(got, want) {
		t.Errorf("%v, %v", got, err)
	}
}

func TestOnlyDataCentreIDsAreSent(t *testing.T) {
	for _, id := range []string{
		"", "a", "/1.2.3", "a/1.2", "a/1.2.3.", "a/1.2.3.4", "a/01.2.3", "a/+1.2.3", "a/-1.2.3", "a/1..3", "a/b/1.2.3",
		"a b/1.2.3", "é/1.2.3", "a\x00/1.2.3", "a/1.2.18446744073709551616", strings.Repeat("n", 256) + "/1.2.3",
	} {
		if term, err := wire.EncodeClock(runtime.Clock{id: 1}); err == nil {
			t.Errorf("%q is sent as %q", id, term)
		}
	}
	crowd := runtime.Clock{}
	for i := range 1025 {
		crowd["a/1.2."+strconv.Itoa(i)] = 1
	}
	if _, err := wire.EncodeClock(crowd); err == nil {
		t.Error("1025 data centres are sent")
	}
}

func TestOnlyVectorClocksAreRead(t *testing.T) {
	whole := oneEntry + centre + micros
	terms := []string{
		whole + "a",
		"\x83t\xff\xff\xff\xff",
		"\x83t\x00\x00\x00\x02" + centre + micros + centre + micros,
		oneEntry + centre + "b\xff\xff\xff\xff",
		oneEntry + centre + "n\x01\x01\x01",
		oneEntry + centre + "n\x09\x00123456789",
		oneEntry + "h\x02w\x03a/b" + made + micros,
		oneEntry + "w\x03a@b" + micros,
	}
	for i := range len(whole) {
		terms = append(terms, whole[:i])
	}
	for _, term := range terms {
		if clock, err := wire.DecodeClock([]byte(term)); err == nil {
			t.Errorf("%q is read as %v", term, clock)
		}
	}
}
