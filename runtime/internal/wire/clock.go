package wire

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime"
)

// Antidote's clock is an Erlang map in the external term format, from data centre to microseconds.
// A data centre is the tuple {Node, {Mega, Seconds, Micro}}: its first node's name, an atom, and when it
// was made. In a runtime.Clock it is written "node/mega.seconds.micro". The server builds whatever term
// it is sent, so nothing but this one shape is ever written or accepted.
const (
	termVersion       = 131
	termSmallInteger  = 97
	termInteger       = 98
	termAtom          = 100
	termSmallTuple    = 104
	termSmallBig      = 110
	termSmallAtom     = 115
	termMap           = 116
	termAtomUTF8      = 118
	termSmallAtomUTF8 = 119

	maxDataCentres = 1024
	maxAtom        = 255
)

// EncodeClock returns a clock in Antidote's form, or nil if it names nothing.
func EncodeClock(clock runtime.Clock) ([]byte, error) {
	if len(clock) == 0 {
		return nil, nil
	}
	if len(clock) > maxDataCentres {
		return nil, fmt.Errorf("the clock names more than %d data centres", maxDataCentres)
	}
	ids := slices.AppendSeq(make([]string, 0, 4), maps.Keys(clock))
	slices.Sort(ids)
	term := binary.BigEndian.AppendUint32(append(make([]byte, 0, 64*len(ids)), termVersion, termMap), uint32(len(ids)))
	for _, id := range ids {
		var err error
		if term, err = appendDataCentre(term, id); err != nil {
			return nil, err
		}
		term = appendInteger(term, clock[id])
	}
	return term, nil
}

func appendDataCentre(term []byte, id string) ([]byte, error) {
	node, made, ok := parseDataCentre(id)
	if !ok {
		return nil, fmt.Errorf("the clock's key %.80q is not the id of an Antidote data centre", id)
	}
	term = append(appendAtom(append(term, termSmallTuple, 2), node), termSmallTuple, byte(len(made)))
	for _, n := range made {
		term = appendInteger(term, n)
	}
	return term, nil
}

func appendAtom(term []byte, name string) []byte {
	return append(append(term, termSmallAtomUTF8, byte(len(name))), name...)
}

func parseDataCentre(id string) (node string, made [3]uint64, ok bool) {
	node, rest, _ := strings.Cut(id, "/")
	for i := range made {
		digits, more, dotted := strings.Cut(rest, ".")
		n, err := strconv.ParseUint(digits, 10, 64)
		// Two spellings of one id would be two keys to a merge, and one to the server.
		if err != nil || len(digits) > 1 && digits[0] == '0' || dotted != (i < len(made)-1) {
			return "", made, false
		}
		made[i], rest = n, more
	}
	return node, made, validNode(node)
}

// OriginOf returns the name of a data centre's first node, and when it was created, in microseconds.
func OriginOf(id string) (node string, created uint64) {
	node, made, _ := parseDataCentre(id)
	return node, (made[0]*1e6+made[1])*1e6 + made[2]
}

func validNode(node string) bool {
	return node != "" && len(node) <= maxAtom &&
		!strings.ContainsFunc(node, func(r rune) bool { return r <= ' ' || r > '~' || r == '/' })
}

func appendInteger(term []byte, n uint64) []byte {
	switch {
	case n <= math.MaxUint8:
		return append(term, termSmallInteger, byte(n))
	case n <= math.MaxInt32:
		return binary.BigEndian.AppendUint32(append(term, termInteger), uint32(n))
	}
	term = append(term, termSmallBig, byte((bits.Len64(n)+7)/8), 0)
	for ; n > 0; n >>= 8 {
		term = append(term, byte(n))
	}
	return term
}

// DecodeClock parses a clock in Antidote's form.
func DecodeClock(term []byte) (runtime.Clock, error) {
	r := termReader{rest: term}
	r.expect(termVersion, termMap)
	size := r.unsigned(4)
	r.require(size <= maxDataCentres)
	clock := runtime.Clock{}
	for i := uint64(0); i < size && !r.failed; i++ {
		id := r.dataCentre()
		clock[id] = r.integer()
	}
	if r.failed || len(r.rest) > 0 || uint64(len(clock)) != size {
		return nil, fmt.Errorf("%w: not a vector clock", ErrMalformed)
	}
	return clock, nil
}

// A termReader remembers that it has failed, so that its caller need ask only once.
type termReader struct {
	rest   []byte
	failed bool
}

func (r *termReader) require(ok bool) { r.failed = r.failed || !ok }

func (r *termReader) take(n uint64) (taken []byte) {
	if r.require(n <= uint64(len(r.rest))); !r.failed {
		taken, r.rest = r.rest[:n], r.rest[n:]
	}
	return taken
}

func (r *termReader) unsigned(size uint64) (n uint64) {
	for _, b := range r.take(size) {
		n = n<<8 | uint64(b)
	}
	return n
}

func (r *termReader) expect(a, b byte) { r.require(r.unsigned(2) == uint64(a)<<8|uint64(b)) }

func (r *termReader) dataCentre() string {
	r.expect(termSmallTuple, 2)
	id := append(make([]byte, 0, 64), r.atom()...)
	r.require(validNode(string(id)))
	r.expect(termSmallTuple, 3)
	for _, separator := range []byte("/..") {
		id = strconv.AppendUint(append(id, separator), r.integer(), 10)
	}
	return string(id)
}

func (r *termReader) atom() []byte {
	switch r.unsigned(1) {
	case termAtom, termAtomUTF8:
		return r.take(r.unsigned(2))
	case termSmallAtom, termSmallAtomUTF8:
		return r.take(r.unsigned(1))
	}
	r.failed = true
	return nil
}

func (r *termReader) integer() (n uint64) {
	switch r.unsigned(1) {
	case termSmallInteger:
		n = r.unsigned(1)
	case termInteger:
		n = r.unsigned(4)
		r.require(n <= math.MaxInt32)
	case termSmallBig:
		size, sign := r.unsigned(1), r.unsigned(1)
		r.require(size <= 8 && sign == 0)
		for i, b := range r.take(size) {
			n |= uint64(b) << (8 * i)
		}
	default:
		r.failed = true
	}
	return n
}
