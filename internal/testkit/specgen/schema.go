package specgen

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// contextField has "required " or "" as required.
type contextField struct{ required, name, scalar string }

func (g *generator) contextField() contextField {
	field := contextField{name: g.name("c"), scalar: pick(g.dice, "bool", "text", "int")}
	if g.size.Life && field.scalar != "bool" && g.oneIn(3) {
		field.required = "required "
	}
	return field
}

type object struct {
	name      string
	ids       []string
	root      *lang.Node
	bare      bool
	roles     []string
	exclusive map[string]bool
	layers    []string
	// routes has, for each route to a direct or indirect layer, whether it fills all ids by name.
	routes  map[*object][]bool
	lets    []string
	actions []string
	// tree is set if the object has a layer of its own type.
	tree, created bool
	creator       map[string]bool
	storedAs      map[string]string
}

var leafTypes = []crdt.Type{
	crdt.Register, crdt.MVRegister, crdt.MVRegister, crdt.MVRegister, crdt.Set, crdt.Set, crdt.RWSet,
	crdt.Flag, crdt.EWFlag, crdt.Counter, crdt.FatCounter,
}

func (g *generator) object() *object {
	o := &object{name: g.name("O"), exclusive: map[string]bool{}, routes: map[*object][]bool{}, bare: g.oneIn(7)}
	o.ids = []string{"i", "j", "k"}[:g.upTo(g.size.IDs)]
	o.root = &lang.Node{Type: crdt.Map}
	switch {
	case !o.bare:
		g.addFields(o.root, 1+g.upTo(g.size.Fields-1), g.size.Nesting)
	case g.size.Nesting > 0 && g.oneIn(3):
		o.root.Entry = g.node(o.root, g.size.Nesting-1)
	default:
		o.root = g.node(nil, 0)
	}
	for range g.upTo(g.size.Roles) {
		// Some roles share their name with one of another object.
		if role := pick(g.dice, g.name("r"), g.name("r"), "shared"); !slices.Contains(o.roles, role) {
			o.roles = append(o.roles, role)
			o.exclusive[role] = len(o.ids) > 0 && g.oneIn(4)
		}
	}
	if g.size.Groups {
		g.addGroups(o)
	}
	if g.size.Life {
		g.addLife(o)
	}
	for range min(g.upTo(g.size.Layers), 2*len(g.objects)) {
		g.addLayer(o, pick(g.dice, g.objects...))
	}
	return o
}

func (g *generator) addLife(o *object) {
	o.created, o.creator, o.storedAs = len(o.ids) > 0 && g.oneIn(2), map[string]bool{}, map[string]string{}
	for _, role := range o.roles {
		o.creator[role] = o.created && g.oneIn(2)
		if g.oneIn(4) {
			o.storedAs[role] = g.name("was")
		}
	}
}

func (g *generator) addFields(parent *lang.Node, count, nesting int) {
	for range count {
		field := g.node(parent, nesting)
		field.Name = g.name("f")
		if g.oneIn(8) {
			field.Key = "stored-" + field.Name
		}
		parent.Fields = append(parent.Fields, field)
	}
}

func (g *generator) node(parent *lang.Node, nesting int) *lang.Node {
	if nesting == 0 || !g.oneIn(3) {
		t := pick(g.dice, leafTypes...)
		return &lang.Node{Parent: parent, Type: t, OfInt: t.IsRegister() && g.oneIn(4)}
	}
	n := &lang.Node{Parent: parent, Type: pick(g.dice, crdt.Map, crdt.Map, crdt.Map, crdt.GMap)}
	if g.oneIn(3) {
		g.addFields(n, 1+g.IntN(min(2, g.size.Fields)), nesting-1)
	} else {
		n.Entry = g.node(n, nesting-1)
	}
	return n
}

func (g *generator) addLayer(o, layer *object) {
	byName := len(layer.ids) == 0 || len(layer.ids) <= len(o.ids) && g.oneIn(2)
	text := layer.name
	if !byName {
		args := make([]string, len(layer.ids))
		for i := range args {
			args[i] = g.layerArgument(o)
		}
		text += "(" + strings.Join(args, ", ") + ")"
		byName = slices.Equal(args, layer.ids)
	}
	if slices.Contains(o.layers, text) || byName && slices.Contains(o.routes[layer], true) {
		return
	}
	o.layers = append(o.layers, text)
	o.routes[layer] = append(o.routes[layer], byName)
	for above, routes := range layer.routes {
		for _, route := range routes {
			o.routes[above] = append(o.routes[above], route && byName)
		}
	}
}

func (g *generator) layerArgument(o *object) string {
	choices := append([]string{strconv.Quote(pick(g.dice, Texts...))}, o.ids...)
	for _, n := range nodesOf(o.root) {
		if isText(n) && n.KeyCount() == 0 && !o.bare {
			choices = append(choices, n.Path(), n.Path())
		}
	}
	return pick(g.dice, choices...)
}

// canName reports whether layer's bare name means one object inside o.
func (o *object) canName(layer *object) bool {
	routes := o.routes[layer]
	if len(routes) == 0 {
		return len(layer.ids) == 0
	}
	return len(routes) == 1 || !slices.Contains(routes, false)
}

func isText(n *lang.Node) bool { return n.Type.IsRegister() && !n.OfInt }

// nodesOf lists n and all beneath it.
func nodesOf(n *lang.Node) []*lang.Node {
	all := []*lang.Node{n}
	for _, child := range n.Children() {
		all = append(all, nodesOf(child)...)
	}
	return all
}

// header spells an object up to its lets and rules.
func (o *object) header() string {
	var out strings.Builder
	key := strings.ToLower(o.name)
	for _, id := range o.ids {
		key += "/{" + id + "}"
	}
	if o.created {
		out.WriteString("created ")
	}
	fmt.Fprintf(&out, "object %s at %q", o.name, key)
	if o.bare {
		out.WriteString(": " + typeText(o.root, "") + " {\n")
	} else {
		out.WriteString(" {\n" + fieldsText(o.root, "\t"))
	}
	for _, layer := range o.layers {
		out.WriteString("\tlayer " + layer + "\n")
	}
	for _, role := range o.roles {
		out.WriteString("\t" + o.roleText(role) + "\n")
	}
	if len(o.actions) > 0 {
		out.WriteString("\taction " + strings.Join(o.actions, ", ") + "\n")
	}
	return out.String()
}

func (o *object) roleText(role string) string {
	text := "role " + role
	if o.exclusive[role] {
		text = "exclusive " + text
	}
	if o.creator[role] {
		text = "creator " + text
	}
	if key := o.storedAs[role]; key != "" {
		text += " at " + strconv.Quote(key)
	}
	return text
}

func typeText(n *lang.Node, indent string) string {
	switch {
	case n.OfInt:
		return n.Type.String() + " of int"
	case n.Entry != nil:
		return n.Type.String() + " of " + typeText(n.Entry, indent)
	case n.Fields != nil:
		return n.Type.String() + " {\n" + fieldsText(n, indent+"\t") + indent + "}"
	}
	return n.Type.String()
}

func fieldsText(n *lang.Node, indent string) string {
	var out strings.Builder
	for _, field := range n.Fields {
		out.WriteString(indent + field.Name + ": " + typeText(field, indent))
		if field.Key != "" {
			out.WriteString(" at " + strconv.Quote(field.Key))
		}
		out.WriteString("\n")
	}
	return out.String()
}
