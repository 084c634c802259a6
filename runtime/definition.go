package runtime

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/route"
)

// Declaration describes a type of object to Define.
type Declaration struct {
	Name   string
	Bucket string
	// Key is a template such as "exercise/{exercise}".
	Key  string
	Data Shape
	// Roles are the permissions that users can hold on such an object.
	Roles []string
	// Exclusive are those of the Roles that a user may hold on only one object of this type.
	Exclusive []string
	// Restrictive are those of the Roles that can take access away, such as a ban. Granting one writes
	// even if the user has it already, so that a concurrent revoke does not lift it.
	Restrictive []string
	// Bans are those of the Restrictive roles that never give access. Offboarding leaves them in place.
	Bans []string
	// Shields are those of the Restrictive roles that also keep others from banning their holder. Offboarding reports them.
	Shields []string
	// StoredAs gives the name that a role is stored under, where that is not its own.
	StoredAs map[string]string
	// Created has the runtime make the last id, in Tx.Create, which also gives the acting user the Creator roles.
	Created bool
	Creator []string
	// Reserved are the last ids that the rules spell. Only Client.TrustedCreate makes an object with one of them.
	Reserved []string
	// Within holds the created objects that must be live for any request on this one.
	Within []Container
	// Actions are the application's own verbs, for Tx.Require.
	Actions []string
	// Layers, if set, returns all the layers above an object, indirect ones included.
	Layers func(self *Layer) []*Layer
	// Parents are the layers of the object's own type, which Layers leaves out. No assignment may close a loop of them.
	Parents []Parent
}

// Container is a created object that another lies within. Each of its IDs is an id of the other, or a constant.
type Container struct {
	Definition *LayerDefinition
	IDs        []route.Link
}

// Parent is a layer of an object's own type, such as the folder that a folder lies in.
type Parent struct {
	// Registers are those that IDs reads, each named as the Target of an Effect.
	Registers []string
	// IDs returns the parent's ids. It reads nothing but self.
	IDs func(self *Layer) []Text
}

// Shape declares an object's data, or one field of it.
type Shape struct {
	// Name is a field's name, and Key what it is stored under if that differs.
	Name, Key string
	Type      crdt.Type
	// OfInt restricts a register to decimal integers.
	OfInt bool
	// A map has the given Fields, or any number of entries of one shape.
	Fields []Shape
	Entry  *Shape
}

// LayerDefinition is a type of object: its key, its data, its roles and the layers above it.
// A request that does not fit it is malformed.
type LayerDefinition struct {
	declaration Declaration
	stored      ledger.Type
	schema      *Schema
	index       int
}

// Define returns a type of object. Like regexp.MustCompile, it is meant for package variables,
// and panics on a faulty declaration.
func Define(d Declaration) *LayerDefinition {
	def := &LayerDefinition{declaration: d, stored: ledger.Type{
		Name: d.Name, Bucket: d.Bucket, Roles: d.Roles, Exclusive: slices.Clone(d.Exclusive), Restrictive: d.Restrictive, Bans: d.Bans,
		Shields: d.Shields,
		Creator: d.Creator, StoredAs: d.StoredAs, Created: d.Created,
	}}
	for _, c := range d.Within {
		container := ledger.Container{IDs: c.IDs}
		if c.Definition != nil {
			container.Type = &c.Definition.stored
		}
		def.stored.Within = append(def.stored.Within, container)
	}
	data, err := shape.Compile(d.Data, func(s Shape) shape.Declared[Shape] { return shape.Declared[Shape](s) })
	if err = cmp.Or(err, def.stored.Complete(d.Key, data)); err != nil {
		panic(fmt.Sprintf("runtime.Define(%q): %v", d.Name, err))
	}
	return def
}

// Declaration returns what d was defined from. The caller must not change it.
func (d *LayerDefinition) Declaration() Declaration { return d.declaration }

// Object returns the object with the given ids. If one is empty or missing, the result has no type,
// and every request about it is malformed.
func (d *LayerDefinition) Object(ids ...string) crdt.Object { return d.stored.Object(ids) }

// IDs returns the ids in an object's key, if the object is of this type.
func (d *LayerDefinition) IDs(object crdt.Object) ([]string, bool) {
	if object.Bucket != d.stored.Bucket {
		return nil, false
	}
	return d.stored.Key.Split(object.Key)
}
