package plan

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// Names says where the texts that the rules compare with the acting user come from, other than the request and
// the context. A user who is named in none of these places passes every such comparison as a stranger does.
type Names struct {
	Constants []string
	// Fields holds registers and sets, for their values, and maps, for their keys.
	Fields map[*lang.Node]bool
	// IDs holds the objects whose ids are compared.
	IDs map[*lang.Object]bool
}

// UserNames finds the Names of a policy.
func UserNames(policy *lang.Policy) Names {
	f := nameFinder{Names: Names{Fields: map[*lang.Node]bool{}, IDs: map[*lang.Object]bool{}}, over: map[*lang.Variable]*lang.Node{}}
	for _, f.self = range policy.Objects {
		for _, let := range f.self.Lets {
			f.cond(let.Cond)
		}
		for _, f.clause = range f.self.Clauses {
			if kind := f.clause.Rule.Kind; kind == lang.Allow || kind == lang.Deny {
				f.cond(f.clause.Cond)
			}
		}
	}
	f.Constants = slices.Compact(slices.Sorted(slices.Values(f.Constants)))
	return f.Names
}

// Spelled returns the Fields and the IDs as trusted.Names has them, sorted.
func (n Names) Spelled() (fields, ids []string) {
	for node := range n.Fields {
		fields = append(fields, node.Object.Name+"."+node.Path())
	}
	for object := range n.IDs {
		ids = append(ids, object.Name)
	}
	slices.Sort(fields)
	slices.Sort(ids)
	return fields, ids
}

type nameFinder struct {
	Names
	self   *lang.Object
	clause *lang.Clause
	over   map[*lang.Variable]*lang.Node
}

func (f *nameFinder) cond(c lang.Cond) {
	for _, x := range lang.Operands(c) {
		if field, ok := x.(*lang.Field); ok {
			for i, key := range field.Keys {
				if holderOf(key) == actor {
					f.Fields[mapOfKey(field.Node, i)] = true
				}
			}
		}
	}
	f.comparisons(c)
}

func (f *nameFinder) comparisons(c lang.Cond) {
	switch c := c.(type) {
	case *lang.Compare:
		f.compare(c.X, c.Y)
	case *lang.InList:
		for _, item := range c.Items {
			f.compare(c.X, item)
		}
	case *lang.In:
		f.compare(c.X, c.Of)
	case *lang.Quantifier:
		f.over[c.Var] = c.Over.Node
		f.comparisons(c.Body)
	}
	for _, part := range lang.Parts(c) {
		f.comparisons(part)
	}
}

func (f *nameFinder) compare(x, y lang.Operand) {
	if holderOf(y) == actor {
		x, y = y, x
	}
	if holderOf(x) != actor {
		return
	}
	switch y := y.(type) {
	case *lang.TextLit:
		f.Constants = append(f.Constants, y.Value)
	case *lang.Field:
		f.Fields[y.Node] = true
	case *lang.Bound:
		f.Fields[f.over[y.Var]] = true
	case *lang.Key: // A read decides each entry under its stored key.
		f.Fields[mapOfKey(f.clause.Node, y.Index)] = true
	case *lang.ID:
		if y.Of == nil {
			f.IDs[f.self] = true
		} else {
			f.IDs[y.Of.Object] = true
		}
	}
}

// mapOfKey returns the map that one of the keys on the way to a node belongs to.
func mapOfKey(n *lang.Node, index int) *lang.Node {
	for n.KeyCount() > index {
		n = n.Parent
	}
	return n
}
