// Package crdt names Antidote's objects, the operations on them and their values.
package crdt

import "strconv"

// Type is a kind of CRDT. Its numbers are those of Antidote's protocol.
type Type uint8

// The types, named as the policy language names them.
const (
	Counter    Type = 3  // COUNTER
	Set        Type = 4  // ORSET: an add wins over a concurrent remove
	Register   Type = 5  // LWWREG: the last writer wins
	MVRegister Type = 6  // MVREG: keeps all concurrent values
	GMap       Type = 8  // GMAP: entries cannot be removed
	RWSet      Type = 10 // RWSET: a remove wins over a concurrent add
	Map        Type = 11 // RRMAP: removing an entry resets it
	FatCounter Type = 12 // FATCOUNTER: can be reset
	EWFlag     Type = 13 // FLAG_EW: enabling wins
	Flag       Type = 14 // FLAG_DW: disabling wins
)

var typeNames = [...]string{
	Counter: "counter", Set: "set", Register: "register", MVRegister: "mvregister", GMap: "gmap",
	RWSet: "rwset", Map: "map", FatCounter: "fatcounter", EWFlag: "ewflag", Flag: "flag",
}

// Valid reports whether t is one of the declared types.
func (t Type) Valid() bool { return int(t) < len(typeNames) && typeNames[t] != "" }

// String returns the type's name in the policy language.
func (t Type) String() string {
	if !t.Valid() {
		return "type " + strconv.Itoa(int(t))
	}
	return typeNames[t]
}

// IsCounter reports whether t is Counter or FatCounter.
func (t Type) IsCounter() bool { return t == Counter || t == FatCounter }

// IsSet reports whether t is Set or RWSet.
func (t Type) IsSet() bool { return t == Set || t == RWSet }

// IsRegister reports whether t is Register or MVRegister.
func (t Type) IsRegister() bool { return t == Register || t == MVRegister }

// IsFlag reports whether t is Flag or EWFlag.
func (t Type) IsFlag() bool { return t == Flag || t == EWFlag }

// IsMap reports whether t is Map or GMap.
func (t Type) IsMap() bool { return t == Map || t == GMap }

// Resettable reports whether Antidote can empty a CRDT of this type.
// A Map is emptied only as far as its entries can be.
func (t Type) Resettable() bool { return t.Valid() && t != Register && t != Counter && t != GMap }

// Object identifies a top-level CRDT. Bucket and key alone tell objects apart:
// using one under two types destroys it.
type Object struct {
	Bucket string
	Key    string
	Type   Type
}

// MapKey identifies an entry of a map. Here the type is part of the identity.
type MapKey struct {
	Key  string
	Type Type
}
