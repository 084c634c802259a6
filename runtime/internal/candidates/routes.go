// Package candidates finds the objects that a listing puts to the rules. It follows a schema's routes backwards
// from the acting user, through the indexes. Where those cannot be trusted it scans.
package candidates

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/ledger"
	"github.com/acgregate/acgen/runtime/internal/value"
	"github.com/acgregate/acgen/runtime/route"
)

// Routes holds checked routes. The zero value has none.
type Routes struct {
	// to has them by the group that they lead to, and ways keeps what waysTo has returned.
	to   map[string][]*edge
	ways sync.Map
}

// edge is a checked route.
type edge struct {
	route.Route
	of *ledger.Type
	// fields has the index for each link of Via that is a field, and nil for the others.
	fields []*ledger.Field
}

// Compile checks the routes among all the types of a schema. It has the types keep the indexes that the routes need.
func Compile(types []*ledger.Type, routes []route.Route) (_ *Routes, err error) {
	byName, compiled := map[string]*ledger.Type{}, &Routes{to: map[string][]*edge{}}
	for _, t := range types {
		byName[t.Name] = t
	}
	needed := map[bool][]string{}
	for _, r := range routes {
		e := &edge{Route: r, of: byName[r.Type], fields: make([]*ledger.Field, len(r.Via))}
		if e.of == nil || r.Role != "" && !value.Has(e.of.Roles, r.Role) {
			return nil, fmt.Errorf("to %q: the type %q or its role is not declared", r.To, r.Type)
		}
		for i, link := range r.Via {
			if link.Kind == route.Field {
				if e.fields[i], err = e.of.Index(link.Text); err != nil {
					return nil, fmt.Errorf("to %q: %w", r.To, err)
				}
				needed[r.Preferred] = append(needed[r.Preferred], e.fields[i].Name)
			}
		}
		if e.needsBuilding() && e.Role != "" {
			needed[r.Preferred] = append(needed[r.Preferred], layout.FieldName(e.of.Pattern, nil)+"roles")
		}
		compiled.to[r.To] = append(compiled.to[r.To], e)
	}
	listing := slices.ContainsFunc(types, func(t *ledger.Type) bool { return t.Created })
	for _, t := range types {
		t.SetStamps(needed[false], needed[true])
		t.Listing = listing
	}
	return compiled, nil
}

func (e *edge) followsField() bool {
	return slices.ContainsFunc(e.fields, func(f *ledger.Field) bool { return f != nil })
}

// needsBuilding reports whether the edge reads an index of ordinary objects. The role on an object without ids
// is read directly.
func (e *edge) needsBuilding() bool {
	return !e.of.Created && (e.followsField() || e.Role != "" && e.of.Key.IDs() > 0)
}

// ways holds the edges that can add to a group, directly or not, by the group that they start from.
type ways struct {
	preferred, fallback map[string][]*edge
	indirect            bool
}

func (r *Routes) waysTo(goal string) *ways {
	if known, ok := r.ways.Load(goal); ok {
		return known.(*ways)
	}
	w := &ways{preferred: r.edgesTo(goal, false), fallback: r.edgesTo(goal, true)}
	for from, edges := range w.preferred {
		w.indirect = w.indirect || from != "" && slices.ContainsFunc(edges, (*edge).followsField)
	}
	r.ways.Store(goal, w)
	return w
}

func (r *Routes) edgesTo(goal string, fallback bool) map[string][]*edge {
	from := map[string][]*edge{}
	for todo := []string{goal}; len(todo) > 0; todo = todo[1:] {
		for _, e := range r.to[todo[0]] {
			if e.Preferred && fallback || e.Fallback && !fallback {
				continue
			}
			if from[e.From] == nil && e.From != "" && e.From != goal {
				todo = append(todo, e.From)
			}
			from[e.From] = append(from[e.From], e)
		}
	}
	return from
}

// Indirect reports whether a listing follows references from one object to another, and so mostly takes three reads or more.
func (r *Routes) Indirect(goal string) bool { return r.waysTo(goal).indirect }

// trusted reports whether the indexes that the edge reads are complete, given the stored stamps.
//
// Which indexes are kept depends on the spec, so a listing has to know that all writers have kept the ones it needs.
// Each writer leaves the stamp of its own in a set, and an index is trusted only while all those include it.
// That says nothing of ordinary objects, which can be older than any stamp. Their indexes are trusted only
// once EndBuild has added its mark.
func (e *edge) trusted(stamps []string) bool {
	own, built, kept := e.of.BasicStamp, false, true
	if e.Preferred {
		own = e.of.Stamp
	}
	for _, stamp := range stamps {
		built = built || strings.HasPrefix(stamp, own) && strings.HasSuffix(stamp, layout.BuiltMark)
		kept = kept && strings.HasPrefix(stamp, own) && !strings.HasSuffix(stamp, layout.BuildingMark)
	}
	return (built || !e.needsBuilding()) && (kept || !e.followsField())
}

// BeginBuild drops the stamps of other versions. They go first, so that a server which does still write puts its own back.
func BeginBuild(l *ledger.Ledger, types []*ledger.Type) error {
	return restamp(l, types, layout.BuildingMark, func(stamp, own string) bool { return stamp == own })
}

// EndBuild records that all objects have been indexed since BeginBuild.
func EndBuild(l *ledger.Ledger, types []*ledger.Type) error {
	return restamp(l, types, layout.BuiltMark, func(stamp, own string) bool { return stamp != own+layout.BuildingMark })
}

func restamp(l *ledger.Ledger, types []*ledger.Type, mark string, keep func(stamp, own string) bool) error {
	for _, t := range types {
		stamps := l.Stamps(t)
		if err := l.Need(stamps); err != nil {
			return err
		}
		dropped := slices.DeleteFunc(slices.Clone(stamps.Value.Strings), func(stamp string) bool { return keep(stamp, t.Stamp) })
		l.Edit(stamps, []string{t.Stamp, t.Stamp + mark}, dropped)
	}
	return nil
}
