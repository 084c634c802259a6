package crdtstate

import (
	"encoding/binary"
	"errors"

	"github.com/acgregate/acgen/runtime/crdt"
)

// This is how package sqlstore keeps a state, so whatever a release has written must stay readable.
// A number is an unsigned varint, and a text or a list starts with its length.
//
//	counter            the sum, as its high and its low 64 bits
//	fatcounter         a list of runs: replica, first, last, base, total
//	register or flag   a list of marks: time, veto (0 or 1), text
//	set                a list, in order, of elements: text, marks
//	map                a list, in order, of entries: key, type, state

var errDamaged = errors.New("the stored value is damaged")

// Append adds to b the encoding of a state of type t, which some operation has written.
func (s *State) Append(b []byte, t crdt.Type) []byte {
	switch {
	case t == crdt.Counter:
		return appendNumbers(b, s.total.high, s.total.low)
	case t == crdt.FatCounter:
		b = appendNumbers(b, uint64(len(s.runs)))
		for _, r := range s.runs {
			b = appendNumbers(b, uint64(r.replica), r.first, r.last, r.base.high, r.base.low, r.total.high, r.total.low)
		}
	case t.IsSet():
		b = appendNumbers(b, uint64(s.members.Len()))
		s.members.Each(func(key Key, m marks) { b = m.append(appendText(b, key.Text)) })
	case t.IsMap():
		b = appendNumbers(b, uint64(s.entries.Len()))
		s.entries.Each(func(key Key, entry *State) {
			b = entry.Append(appendNumbers(appendText(b, key.Text), uint64(key.Number)), crdt.Type(key.Number))
		})
	default:
		b = s.marks.append(b)
	}
	return b
}

func (m marks) append(b []byte) []byte {
	b = appendNumbers(b, uint64(len(m)))
	for _, k := range m {
		var veto uint64
		if k.veto {
			veto = 1
		}
		b = appendText(appendNumbers(b, k.time, veto), k.text)
	}
	return b
}

func appendNumbers(b []byte, numbers ...uint64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, n)
	}
	return b
}

func appendText(b []byte, text string) []byte {
	return append(appendNumbers(b, uint64(len(text))), text...)
}

// Decode returns the state of type t that Append encoded. Its texts share the memory of encoded.
func Decode(encoded string, t crdt.Type) (*State, error) {
	d := decoder{rest: encoded}
	s := d.state(t, 0)
	if d.failed || d.rest != "" {
		return nil, errDamaged
	}
	return s, nil
}

// maxNesting is above what any store accepts. It keeps damaged input from exhausting the stack.
const maxNesting = 1024

// A decoder remembers that it has failed, and then gives zeros, so that its caller need ask only once.
type decoder struct {
	rest   string
	failed bool
}

func (d *decoder) require(ok bool) {
	if !ok {
		d.rest, d.failed = "", true
	}
}

func (d *decoder) number() uint64 {
	n, size := binary.Uvarint([]byte(d.rest[:min(len(d.rest), binary.MaxVarintLen64)]))
	if d.require(size > 0); !d.failed {
		d.rest = d.rest[size:]
	}
	return n
}

// length reads the length of a text or a list. Every item takes at least a byte.
func (d *decoder) length() int {
	n := d.number()
	if d.require(n <= uint64(len(d.rest))); d.failed {
		return 0
	}
	return int(n)
}

func (d *decoder) text() (text string) {
	n := d.length()
	text, d.rest = d.rest[:n], d.rest[n:]
	return text
}

func (d *decoder) wide() wide { return wide{d.number(), d.number()} }

func (d *decoder) marks() marks {
	m := make(marks, d.length())
	for i := range m {
		time, veto := d.number(), d.number()
		d.require(veto <= 1)
		m[i] = mark{time: time, veto: veto == 1, text: d.text()}
	}
	return m
}

func (d *decoder) state(t crdt.Type, depth int) *State {
	d.require(t.Valid() && depth < maxNesting)
	s := new(State)
	switch {
	case t == crdt.Counter:
		s.total = d.wide()
	case t == crdt.FatCounter:
		for range d.length() {
			s.runs = append(s.runs, run{replica: int(d.number()), first: d.number(), last: d.number(), base: d.wide(), total: d.wide()})
		}
	case t.IsSet():
		s.members = decodeTree(d, func() (Key, marks) { return Key{Text: d.text()}, d.marks() })
	case t.IsMap():
		s.entries = decodeTree(d, func() (Key, *State) {
			text, kind := d.text(), d.number()
			d.require(kind == uint64(crdt.Type(kind)))
			return Key{text, int(kind)}, d.state(crdt.Type(kind), depth+1)
		})
	default:
		s.marks = d.marks()
		d.require(t != crdt.Register || len(s.marks) == 1)
	}
	return s
}

func decodeTree[V any](d *decoder, next func() (Key, V)) *Tree[V] {
	nodes := make([]Tree[V], d.length())
	for i := range nodes {
		nodes[i].key, nodes[i].value = next()
		d.require(i == 0 || nodes[i-1].key.compare(nodes[i].key) < 0)
	}
	return balance(nodes, topRank)
}
