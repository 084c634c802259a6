package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/route"
)

// step is a checked route.
type step struct {
	route.Route
	def *LayerDefinition
	// fields has the index for each link of Via that is a field, and nil for the others.
	fields []*indexedField
}

// WithRoutes tells a new schema how listings find their candidates, and returns it. Without routes they scan.
// It is for generated code, and panics on a faulty route.
func (s *Schema) WithRoutes(routes []route.Route) *Schema {
	byName := map[string]*LayerDefinition{}
	for _, def := range s.definitions {
		byName[def.name] = def
	}
	s.routes = map[string][]*step{}
	for _, r := range routes {
		step, err := newStep(r, byName[r.Type])
		if err != nil {
			panic(fmt.Sprintf("runtime.WithRoutes: to %q: %v", r.To, err))
		}
		s.routes[r.To] = append(s.routes[r.To], step)
	}
	s.stamp = s.makeStamp()
	return s
}

func newStep(r route.Route, def *LayerDefinition) (_ *step, err error) {
	if def == nil || r.Role != "" && !contains(def.roles, r.Role) {
		return nil, fmt.Errorf("the type %q or its role is not declared", r.Type)
	}
	s := &step{Route: r, def: def, fields: make([]*indexedField, len(r.Via))}
	for i, link := range r.Via {
		if link.Kind == route.Field {
			if s.fields[i], err = def.indexField(link.Text); err != nil {
				return nil, err
			}
		}
	}
	return s, nil
}

func (s *step) followsField() bool {
	return slices.ContainsFunc(s.fields, func(f *indexedField) bool { return f != nil })
}

// needsBuilding reports whether the step reads an index of ordinary objects. The role on an object without ids
// is read directly.
func (s *step) needsBuilding() bool {
	return !s.def.declaration.Created && (s.followsField() || s.Role != "" && s.def.key.IDs() > 0)
}

// stepsTo returns the steps that can add to a group, directly or not, by the group that they start from.
func (s *Schema) stepsTo(goal string) map[string][]*step {
	from := map[string][]*step{}
	for todo := []string{goal}; len(todo) > 0; todo = todo[1:] {
		for _, step := range s.routes[todo[0]] {
			if from[step.From] == nil && step.From != "" && step.From != goal {
				todo = append(todo, step.From)
			}
			from[step.From] = append(from[step.From], step)
		}
	}
	return from
}
