package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/candidates"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/route"
)

// Schema finds an object's definition by its key.
type Schema struct {
	buckets     map[string]*keys.Index[*LayerDefinition]
	definitions []*LayerDefinition
	types       []*ledger.Type
	routes      *candidates.Routes
}

// NewSchema collects definitions. It panics if one already belongs to a schema.
func NewSchema(definitions ...*LayerDefinition) *Schema {
	s := &Schema{buckets: map[string]*keys.Index[*LayerDefinition]{}, definitions: slices.Clone(definitions)}
	for i, d := range definitions {
		t := &d.stored
		if d.schema != nil {
			panic(fmt.Sprintf("runtime.NewSchema: %q is already in a schema", t.Name))
		}
		d.schema, d.index, s.types = s, i, append(s.types, t)
		if s.buckets[t.Bucket] == nil {
			s.buckets[t.Bucket] = &keys.Index[*LayerDefinition]{}
		}
		s.buckets[t.Bucket].Add(t.Key, d)
	}
	return s.WithRoutes(nil)
}

// WithRoutes tells a new schema how listings find their candidates, and returns it. Without routes they scan.
// It is for generated code, and panics on a faulty route.
func (s *Schema) WithRoutes(routes []route.Route) *Schema {
	var err error
	if s.routes, err = candidates.Compile(s.types, routes); err != nil {
		panic(fmt.Sprintf("runtime.WithRoutes: %v", err))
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
