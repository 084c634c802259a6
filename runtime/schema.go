package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
)

// Schema finds an object's definition by its key.
type Schema struct {
	buckets     map[string]*keys.Index[*LayerDefinition]
	definitions []*LayerDefinition
	// routes holds the routes by the group that they lead to.
	routes map[string][]*step
	// stamp stands for the indexes that the routes need. It is "" if no object is created, and so none listed.
	stamp string
}

// NewSchema collects definitions. It panics if one already belongs to a schema.
func NewSchema(definitions ...*LayerDefinition) *Schema {
	s := &Schema{buckets: map[string]*keys.Index[*LayerDefinition]{}, definitions: slices.Clone(definitions)}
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
	s.stamp = s.makeStamp()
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
