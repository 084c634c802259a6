package listing

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/route"
)

// start is one way for a condition to be true. It begins with the holders of a role, the objects of which a let is
// true, or else the acting user, and goes back along hops to the object that the condition belongs to.
// With neither a beginning nor hops, the condition can be true of any object.
type start struct {
	source lang.Source
	role   *lang.Role
	let    *lang.Let
	hops   []hop
}

// hop goes to the objects that lead to the previous ones.
type hop struct {
	object *lang.Object
	via    []route.Link
	// unfollowed is an id of the previous objects that no index can follow, if there is one.
	unfollowed lang.Operand
}

// starts returns ways of which at least one applies whenever a condition is true.
func (p *planner) starts(self *lang.Object, c lang.Cond) []start {
	return reading{planner: p, self: self}.starts(c, true)
}

type reading struct {
	*planner
	self *lang.Object
	// bound has the set or map that each enclosing `some` goes through.
	bound map[*lang.Variable]*lang.Field
}

func (r reading) starts(c lang.Cond, want bool) []start {
	if r.basic != nil {
		// What needs no scan without a further index gets none.
		if found := (reading{r.basic, r.self, r.bound}).starts(c, want); r.basic.reachOf(found) == indexed {
			return found
		}
	}
	switch c := c.(type) {
	case *lang.Const:
		if c.Value != want {
			return nil
		}
	case *lang.Not:
		found := r.starts(c.X, !want)
		for i := range found {
			found[i].source = c.Src()
		}
		return found
	case *lang.And:
		return r.join(c.Parts, want, want)
	case *lang.Or:
		return r.join(c.Parts, want, !want)
	case *lang.Quantifier:
		if c.Every != want && !namesKey(c) {
			inner := reading{r.planner, r.self, map[*lang.Variable]*lang.Field{c.Var: c.Over}}
			maps.Copy(inner.bound, r.bound)
			return r.orFilled(inner.starts(c.Body, want), c, want)
		}
	default:
		if namesKey(c) {
			break
		}
		if found := r.test(c); want && found != nil {
			return r.orFilled(citing(c, found), c, want)
		}
		return r.orFilled([]start{{source: c.Src()}}, c, want)
	}
	return []start{{source: c.Src()}}
}

func citing(c lang.Cond, found []start) []start {
	for i := range found {
		found[i].source = c.Src()
	}
	return found
}

// orFilled returns found, or a better start from the user's entry in a map, if c is as wanted only when that holds something.
func (r reading) orFilled(found []start, c lang.Cond, want bool) []start {
	if r.basic == nil {
		return found
	}
	for _, x := range filled(c, want) {
		if starts := r.entryOfUser(x); starts != nil && r.reachOf(starts) < r.reachOf(found) {
			found = citing(c, starts)
		}
	}
	return found
}

// namesKey reports whether a test depends on a map key of the request, which a listing leaves open.
func namesKey(c lang.Cond) bool {
	return slices.ContainsFunc(lang.Operands(c), func(x lang.Operand) bool { _, is := x.(*lang.Key); return is })
}

// join takes the best part if all are needed, and all parts if one is enough.
func (r reading) join(parts []lang.Cond, want, allNeeded bool) (found []start) {
	for i, part := range parts {
		if starts := r.starts(part, want); !allNeeded {
			found = append(found, starts...)
		} else if i == 0 || r.reachOf(starts) < r.reachOf(found) {
			found = starts
		}
	}
	return found
}

// test returns nil unless a test can be true only where the user has a role or is named.
func (r reading) test(c lang.Cond) (found []start) {
	switch c := c.(type) {
	case *lang.HasRole:
		for _, h := range c.Holdings {
			found = append(found, start{role: h.Role, hops: r.back(h.On)})
		}
	case *lang.UseLet:
		return []start{{let: c.Let, hops: r.back(c.Of)}}
	case *lang.Has:
		if isUser(c.User) {
			return r.test(c.Role)
		}
	case *lang.In:
		if isUser(c.X) {
			return r.named(c.Of)
		}
		return r.entryOfUser(c.Of)
	case *lang.IsOn:
		return r.entryOfUser(c.X)
	case *lang.Compare:
		if c.X.Scalar() == lang.Text {
			return r.equal(c.X, c.Y)
		}
	case *lang.InList:
		for _, item := range c.Items {
			starts := r.equal(c.X, item)
			if c.X.Scalar() != lang.Text || starts == nil {
				return nil
			}
			found = append(found, starts...)
		}
	}
	return found
}

func isUser(x lang.Operand) bool { _, is := x.(*lang.User); return is }

func (r reading) equal(x, y lang.Operand) []start {
	if isUser(x) {
		return r.named(y)
	}
	if isUser(y) {
		return r.named(x)
	}
	if found := r.entryOfUser(x); found != nil {
		return found
	}
	return r.entryOfUser(y)
}

// named starts from the objects in which x holds the user.
func (r reading) named(x lang.Operand) []start {
	if link, _ := r.link(x); link.Kind == route.Any || link.Kind == route.User {
		return r.entryOfUser(x)
	}
	return []start{{hops: r.hops([]lang.Operand{x}, nil)}}
}

// entryOfUser is for data that must hold something. If that lies in a map's entry under the user, the map names the user.
func (r reading) entryOfUser(x lang.Operand) []start {
	field, ok := x.(*lang.Field)
	if !ok {
		return nil
	}
	fixed := r.fixedKeys(field)
	if fixed == len(field.Keys) || !isUser(field.Keys[fixed]) {
		return nil
	}
	outer := field.Node
	for outer.KeyCount() > fixed {
		outer = outer.Parent
	}
	return r.named(&lang.Field{Of: field.Of, Node: outer, Keys: field.Keys[:fixed]})
}

// fixedKeys counts the constant map keys that the way to a field starts with. An index can lie under those.
func (r reading) fixedKeys(field *lang.Field) (count int) {
	for r.basic != nil && count < len(field.Keys) && isLiteral(field.Keys[count]) {
		count++
	}
	return count
}

func isLiteral(x lang.Operand) bool { _, is := x.(*lang.TextLit); return is }

// spellField names a field whose keys are all constants.
func spellField(field *lang.Field) string {
	parts := strings.Split(field.Node.Path(), "[*]")
	for i, key := range field.Keys {
		if key, ok := key.(*lang.TextLit); ok {
			parts[i] += "[" + strconv.Quote(key.Value) + "]"
		}
	}
	return strings.Join(parts, "")
}

// back returns the hops from the object that ref leads to.
func (r reading) back(ref *lang.Ref) []hop {
	if ref == nil {
		return nil
	}
	return r.hops(ref.Args, ref.From)
}

// hops goes back from the object whose ids are args, which are read inside from.
func (r reading) hops(args []lang.Operand, from *lang.Ref) []hop {
	// One hop reaches one object, so it follows the last id that it can and those that are kept beside it.
	var home *lang.Ref
	for _, arg := range args {
		if link, of := r.link(arg); link.Kind == route.ID || link.Kind == route.Field {
			home = of
		}
	}
	first := hop{object: r.self}
	if at := cmp.Or(home, from); at != nil {
		first.object = at.Object
	}
	for _, arg := range args {
		link, of := r.link(arg)
		if (link.Kind == route.ID || link.Kind == route.Field) && of != home {
			link = route.Link{}
		}
		if first.via = append(first.via, link); link.Kind == route.Any {
			first.unfollowed = arg
			if variable, ok := arg.(*lang.Bound); ok {
				first.unfollowed = r.bound[variable.Var]
			}
		}
	}
	hops := append([]hop{first}, r.back(home)...)
	if last := &hops[len(hops)-1]; from != nil {
		last.object = from.Object
	}
	return append(hops, r.back(from)...)
}

// link says how an operand can be followed backwards, and in which object it is kept.
func (r reading) link(x lang.Operand) (route.Link, *lang.Ref) {
	switch x := x.(type) {
	case *lang.TextLit:
		return route.Link{Kind: route.Constant, Text: x.Value}, nil
	case *lang.User:
		return route.Link{Kind: route.User}, nil
	case *lang.ID:
		return route.Link{Kind: route.ID, Index: x.Index}, x.Of
	case *lang.Bound:
		return r.link(r.bound[x.Var])
	case *lang.Field:
		if r.fixedKeys(x) == len(x.Keys) && len(x.Node.Fields) == 0 {
			return route.Link{Kind: route.Field, Text: spellField(x)}, x.Of
		}
	}
	return route.Link{}, nil
}
