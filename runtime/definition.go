package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/layout"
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
	// Actions are the application's own verbs, for Tx.Require.
	Actions []string
	// Layers, if set, returns all the layers above an object, indirect ones included.
	Layers func(self *Layer) []*Layer
}

// LayerDefinition is a type of object: its key, its data, its roles and the layers above it.
// A request that does not fit it is malformed.
type LayerDefinition struct {
	name, bucket     string
	key              *keys.Template
	root             *node
	roles, exclusive []string
	declaration      Declaration

	schema *Schema
	index  int
}

// Define returns a type of object. Like regexp.MustCompile, it is meant for package variables,
// and panics on a faulty declaration.
func Define(d Declaration) *LayerDefinition {
	def, err := define(d)
	if err != nil {
		panic(fmt.Sprintf("runtime.Define(%q): %v", d.Name, err))
	}
	return def
}

func define(d Declaration) (*LayerDefinition, error) {
	key, err := keys.Parse(d.Key)
	if err != nil {
		return nil, err
	}
	root, err := compileShape(d.Data, "", true, 0)
	if err != nil {
		return nil, err
	}
	roles := slices.Compact(slices.Sorted(slices.Values(d.Roles)))
	for _, role := range roles {
		if !layout.ValidRole(role) {
			return nil, fmt.Errorf("role %q is empty or has a space or a ?", role)
		}
	}
	for _, role := range slices.Concat(d.Exclusive, d.Restrictive) {
		if !contains(roles, role) {
			return nil, fmt.Errorf("%q is not among the roles", role)
		}
	}
	return &LayerDefinition{
		name: d.Name, bucket: d.Bucket, key: key, root: root,
		roles: roles, exclusive: slices.Clone(d.Exclusive), declaration: d,
	}, nil
}

// Declaration returns what d was defined from. The caller must not change it.
func (d *LayerDefinition) Declaration() Declaration { return d.declaration }

// Object returns the object with the given ids. If one is empty or missing, the result has no type,
// and every request about it is malformed.
func (d *LayerDefinition) Object(ids ...string) crdt.Object {
	key, ok := d.key.Key(ids)
	object := crdt.Object{Bucket: d.bucket, Key: key}
	if ok {
		object.Type = d.root.key.Type
	}
	return object
}

// Schema finds an object's definition by its key.
type Schema struct {
	buckets map[string]*keys.Index[*LayerDefinition]
}

// NewSchema collects definitions. It panics if one already belongs to a schema.
func NewSchema(definitions ...*LayerDefinition) *Schema {
	s := &Schema{buckets: map[string]*keys.Index[*LayerDefinition]{}}
	for i, d := range definitions {
		if d.schema != nil {
			panic(fmt.Sprintf("runtime.NewSchema: %q is already in a schema", d.name))
		}
		d.schema, d.index = s, i
		if s.buckets[d.bucket] == nil {
			s.buckets[d.bucket] = &keys.Index[*LayerDefinition]{}
		}
		s.buckets[d.bucket].Add(d.key, d)
	}
	return s
}

// Match returns the definition whose bucket and key fit the object, or nil unless there is exactly one.
func (s *Schema) Match(object crdt.Object) *LayerDefinition {
	if index := s.buckets[object.Bucket]; index != nil {
		if d, matches := index.Find(object.Key); matches == 1 {
			return d
		}
	}
	return nil
}

// IndexOf returns the position of a layer's definition among those given to NewSchema, or -1.
func (s *Schema) IndexOf(l *Layer) int {
	if l.def == nil || l.def.schema != s {
		return -1
	}
	return l.def.index
}
