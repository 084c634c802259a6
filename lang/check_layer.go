package lang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/syntax"
)

// layer works out an object's layers, after those of the objects that it lies under.
func (c *checker) layer(o *object) {
	if o.layering != unvisited {
		return
	}
	o.layering = visiting
	for _, l := range o.syntax.Layers {
		if l.Name.Text == o.Name {
			c.parentLayer(o, l)
		} else if ref := c.directLayer(o, l); ref != nil {
			o.direct = append(o.direct, ref)
		} else {
			o.lacksLayers = true
		}
	}
	c.gatherLayers(o)
	o.layering = visited
}

func (c *checker) directLayer(o *object, l *syntax.Layer) *Ref {
	src := c.source(syntax.Span{Tokens: l.Tokens[1:]})
	above := c.objectNamed(l.Name.Text, src.Pos)
	switch {
	case above == nil:
		return nil
	case above.layering == visiting:
		c.errorf(src.Pos, "layer-cycle", "the layers form a cycle: %s already lies under %s", above.Name, o.Name)
		return nil
	}
	c.layer(above)
	var ref *Ref
	if l.Args != nil {
		ref = (&scope{checker: c, object: o, inLayer: true}).lookUp(src, above, l.Args)
	} else {
		ref = c.layerByName(o, src, above)
	}
	if above.lacksLayers || above.lacksIDs {
		return nil
	}
	return ref
}

// layerByName fills a layer's ids from the object's ids of the same names.
func (c *checker) layerByName(o *object, src Source, above *object) *Ref {
	ref := &Ref{Source: src, Object: above.Object}
	c.spend(src.Pos, partCost*len(above.IDs))
	for _, id := range above.IDs {
		m, ok := o.members[id]
		if !ok || !m.isID() {
			if !o.lacksIDs {
				c.report(faultAt(src.Pos, "bad-layer", "%s needs the id %s, which the key of %s does not have", above.Name, quote(id), o.Name).
					suggest("add {%s} to the key, or pass the ids, as in `layer %s`", id, lookUpForm(above.Object)))
			}
			return nil
		}
		ref.Args = append(ref.Args, &ID{Source: Source{src.Pos, id}, Index: m.id})
	}
	return ref
}

func lookUpForm(o *Object) string {
	if len(o.IDs) == 0 {
		return o.Name
	}
	return o.Name + "(" + strings.Join(o.IDs, ", ") + ")"
}

// through returns the reference to a layer of from's object, as seen from o. A nil layer is that object itself.
func (c *checker) through(o *object, from, layer *Ref) *Ref {
	if from == nil || layer == nil {
		return cmp.Or(from, layer)
	}
	from = c.through(o, from, layer.From)
	c.spend(from.Pos, 1)
	step := layerStep{from, layer.Pos}
	if o.routes[step] == nil {
		c.spend(from.Pos, partCost)
		o.routes[step] = &Ref{Source: layer.Source, Object: layer.Object, From: from, Args: layer.Args}
	}
	return o.routes[step]
}

// layerStep leads from an object by the layer that is declared at a position.
type layerStep struct {
	from     *Ref
	declared Pos
}

// route is one way to a layer. Its values are numbered, so that equal numbers are equal values.
type route struct {
	ref   *Ref
	order int
	// ids are the layer's ids, and identity stands for the type and ids together.
	ids      []int
	identity int
	// passes holds the stored references on the way, sorted.
	passes []int
}

// gatherLayers follows the layers of layers, and keeps one route to each. It takes the routes through
// the fewest stored references first, so that a route is never made needless by a later one.
func (c *checker) gatherLayers(o *object) {
	values := numbering{}
	self := &route{}
	for i := range o.IDs {
		self.ids = append(self.ids, values.of("id", i))
	}
	var todo, kept []*route
	found := 0
	follow := func(from *route, layers []*Ref) {
		for _, layer := range layers {
			c.spend(layer.Pos, partCost*(1+len(layer.Args))+len(layer.Text)/4+len(from.passes)+len(todo)/partCost)
			r := values.extend(from, layer)
			r.ref, r.order = c.through(o, from.ref, layer), found
			found++
			at, _ := slices.BinarySearchFunc(todo, len(r.passes)+1, func(r *route, n int) int { return cmp.Compare(len(r.passes), n) })
			todo = slices.Insert(todo, at, r)
		}
	}
	for follow(self, o.direct); len(todo) > 0; {
		r := todo[0]
		if todo = todo[1:]; slices.ContainsFunc(kept, r.repeats) {
			continue
		}
		if kept = append(kept, r); len(kept) > maxLayers {
			c.errorf(o.Pos, "limit", "%s has more than the limit of %d layers, counting the layers of layers", o.Name, maxLayers)
			o.direct, o.lacksLayers = nil, true
			return
		}
		follow(r, c.byName[r.ref.Object.Name].direct)
	}
	slices.SortFunc(kept, func(a, b *route) int { return cmp.Compare(a.order, b.order) })
	o.direct = nil
	for _, r := range kept {
		o.Layers = append(o.Layers, r.ref)
		if r.ref.Object.Created && fixed(r.ref) {
			o.LiveLayers = append(o.LiveLayers, r.ref)
		}
		if r.ref.From == nil {
			o.direct = append(o.direct, r.ref)
		}
	}
}

// repeats reports whether r leads where other does, through at least the references that other passes.
func (r *route) repeats(other *route) bool {
	return r.identity == other.identity && !slices.ContainsFunc(other.passes, func(ref int) bool {
		_, shared := slices.BinarySearch(r.passes, ref)
		return !shared
	})
}

// numbering gives each distinct value a number from 1 up.
type numbering map[string]int

func (n numbering) of(kind string, parts ...int) int {
	key := fmt.Sprint(parts) + kind
	if n[key] == 0 {
		n[key] = len(n) + 1
	}
	return n[key]
}

// extend takes a route one direct layer further.
func (n numbering) extend(from *route, layer *Ref) *route {
	r := &route{passes: slices.Clone(from.passes)}
	for _, arg := range layer.Args {
		value := n.argument(from, arg)
		r.ids = append(r.ids, value)
		if _, stored := arg.(*Field); stored {
			r.passes = append(r.passes, value)
		}
	}
	slices.Sort(r.passes)
	r.passes = slices.Compact(r.passes)
	r.identity = n.of("object "+layer.Object.Name, r.ids...)
	return r
}

// argument numbers a layer's argument, which is read inside the object that from leads to.
func (n numbering) argument(from *route, arg Operand) int {
	switch arg := arg.(type) {
	case *ID:
		return from.ids[arg.Index]
	case *Field:
		parts := []int{from.identity, arg.Node.Pos.Line, arg.Node.Pos.Col}
		for _, key := range arg.Keys {
			parts = append(parts, n.argument(from, key))
		}
		return n.of("field", parts...)
	case *TextLit:
		return n.of("text " + arg.Value)
	}
	panic("lang: a layer's argument is an id, a field or a string")
}

// fixed reports whether a layer is reached without reading any data.
func fixed(layer *Ref) bool {
	for ; layer != nil; layer = layer.From {
		if slices.ContainsFunc(layer.Args, isStored) {
			return false
		}
	}
	return true
}

func isStored(x Operand) bool {
	_, stored := x.(*Field)
	return stored
}
