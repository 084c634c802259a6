package plan

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// ConstantIDs returns, sorted, the last ids that a policy spells for each created object, as in Team("staff").
// Whoever chose such an id would take the place that the rules keep for it. A string counts if it meets the id
// in any way: as an argument, in a comparison, or through a field that holds such ids.
func ConstantIDs(policy *lang.Policy) map[*lang.Object][]string {
	k := &kinds{same: map[place]place{}}
	for _, o := range policy.Objects {
		k.self, k.target = o, nil
		for _, layer := range slices.Concat(o.Layers, o.Parents) {
			k.ref(layer)
		}
		for _, let := range o.Lets {
			k.cond(let.Cond)
		}
		for _, clause := range o.Clauses {
			k.target = clause.Node
			k.cond(clause.Cond)
		}
	}
	texts := map[place][]string{}
	for _, c := range k.constants {
		texts[k.find(c.at)] = append(texts[k.find(c.at)], c.text)
	}
	ids := map[*lang.Object][]string{}
	for _, o := range policy.Objects {
		if found := texts[k.find(place{object: o, id: len(o.IDs) - 1})]; o.Created && found != nil {
			ids[o] = slices.Compact(slices.Sorted(slices.Values(found)))
		}
	}
	return ids
}

// place is where texts are kept: an id of an object, the values or keys of a node, or a field of the context.
type place struct {
	object  *lang.Object
	id      int
	node    *lang.Node
	context *lang.ContextField
}

type constant struct {
	at   place
	text string
}

// kinds sorts places into those that hold the same kind of text.
type kinds struct {
	same      map[place]place
	constants []constant

	// self and target are the object and the node that the condition at hand is about.
	self   *lang.Object
	target *lang.Node
	bound  []*lang.Quantifier
}

func (k *kinds) find(p place) place {
	if next, ok := k.same[p]; ok {
		k.same[p] = k.find(next)
		return k.same[p]
	}
	return p
}

// meet records that x is compared with what is kept at a place. The zero place is none.
func (k *kinds) meet(at place, x lang.Operand) {
	other := k.placeOf(x)
	text, isText := x.(*lang.TextLit)
	switch {
	case at == place{}:
	case isText && text.Value != "":
		k.constants = append(k.constants, constant{at, text.Value})
	case other != place{} && k.find(other) != k.find(at):
		k.same[k.find(other)] = k.find(at)
	}
}

func (k *kinds) compare(x lang.Operand, others ...lang.Operand) {
	for _, y := range others {
		k.meet(k.placeOf(x), y)
		k.meet(k.placeOf(y), x)
	}
}

func (k *kinds) cond(c lang.Cond) {
	switch c := c.(type) {
	case *lang.Compare:
		k.compare(c.X, c.Y)
	case *lang.InList:
		k.compare(c.X, c.Items...)
	case *lang.In:
		k.compare(c.X, c.Of)
	case *lang.Overlaps:
		k.compare(c.X, c.Y)
	case *lang.IsEmpty:
		k.placeOf(c.X)
	case *lang.IsOn:
		k.placeOf(c.X)
	case *lang.HasRole:
		for _, h := range c.Holdings {
			k.ref(h.On)
		}
	case *lang.UseLet:
		k.ref(c.Of)
	case *lang.Has:
		k.placeOf(c.User)
		k.cond(c.Role)
	case *lang.Quantifier:
		k.placeOf(c.Over)
		k.bound = append(k.bound, c)
		k.cond(c.Body)
		k.bound = k.bound[:len(k.bound)-1]
	}
	for _, part := range lang.Parts(c) {
		k.cond(part)
	}
}

// ref leaves out the arguments of a layer's layer, which are met where that is declared.
func (k *kinds) ref(r *lang.Ref) {
	if r == nil {
		return
	}
	for r.From != nil {
		r = r.From
	}
	for i, arg := range r.Args {
		k.meet(place{object: r.Object, id: i}, arg)
	}
}

// placeOf also goes through the references and keys within x.
func (k *kinds) placeOf(x lang.Operand) place {
	switch x := x.(type) {
	case *lang.ID:
		if k.ref(x.Of); x.Of != nil {
			return place{object: x.Of.Object, id: x.Index}
		}
		return place{object: k.self, id: x.Index}
	case *lang.Field:
		k.ref(x.Of)
		for i, key := range x.Keys {
			k.meet(place{node: mapOfKey(x.Node, i)}, key)
		}
		return place{node: x.Node}
	case *lang.Bound:
		i := slices.IndexFunc(k.bound, func(q *lang.Quantifier) bool { return q.Var == x.Var })
		return place{node: k.bound[i].Over.Node}
	case *lang.Key:
		return place{node: mapOfKey(k.target, x.Index)}
	case *lang.Value:
		return place{node: k.target}
	case *lang.ContextValue:
		return place{context: x.Field}
	}
	return place{}
}
