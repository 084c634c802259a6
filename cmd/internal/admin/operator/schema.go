package operator

import (
	"slices"

	"github.com/acgregate/acgen/internal/listing"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// types is a policy's objects, declared to the runtime as generated code declares them. It is also the decision
// procedure of an operator, who may do anything that is well formed.
type types struct {
	schema      *runtime.Schema
	definitions map[*lang.Object]*runtime.LayerDefinition
}

// define declares a policy's objects, and lets adjust change each declaration first.
func define(policy *lang.Policy, adjust func(*runtime.Declaration)) *types {
	t, uses := &types{definitions: map[*lang.Object]*runtime.LayerDefinition{}}, plan.RoleUses(policy)
	constantIDs := plan.ConstantIDs(policy)
	var definitionOf func(*lang.Object) *runtime.LayerDefinition
	definitionOf = func(o *lang.Object) *runtime.LayerDefinition {
		if t.definitions[o] == nil {
			d := runtime.Declaration{Name: o.Name, Bucket: policy.Bucket, Key: o.Key, Data: shape(o.Root), Created: o.Created, Reserved: constantIDs[o]}
			declareRoles(&d, o.Roles, uses)
			for _, verb := range o.CustomVerbs {
				d.Actions = append(d.Actions, verb.Name)
			}
			for _, layer := range o.LiveLayers {
				d.Within = append(d.Within, runtime.Container{Definition: definitionOf(layer.Object), IDs: listing.OwnIDs(layer)})
			}
			for _, ref := range o.Parents {
				d.Parents = append(d.Parents, parent(ref))
			}
			d.Layers = t.mortalLayers(o)
			adjust(&d)
			t.definitions[o] = runtime.Define(d)
		}
		return t.definitions[o]
	}
	all := make([]*runtime.LayerDefinition, len(policy.Objects))
	for i, o := range policy.Objects {
		all[i] = definitionOf(o)
	}
	t.schema = runtime.NewSchema(all...).WithRoutes(listing.Routes(policy))
	return t
}

func declareRoles(d *runtime.Declaration, roles []*lang.Role, uses map[*lang.Role]plan.RoleUse) {
	d.StoredAs = map[string]string{}
	for _, role := range roles {
		d.Roles, d.StoredAs[role.Name] = append(d.Roles, role.Name), role.Key
		if role.Exclusive {
			d.Exclusive = append(d.Exclusive, role.Name)
		}
		if role.Creator {
			d.Creator = append(d.Creator, role.Name)
		}
		if uses[role].Closes {
			d.Restrictive = append(d.Restrictive, role.Name)
		}
		if uses[role].Ban() {
			d.Bans = append(d.Bans, role.Name)
		}
	}
}

func shape(n *lang.Node) runtime.Shape {
	s := runtime.Shape{Type: n.Type, OfInt: n.OfInt}
	if n.Parent != nil && !n.IsEntry() {
		s.Name, s.Key = n.Name, n.Key
	}
	for _, field := range n.Fields {
		s.Fields = append(s.Fields, shape(field))
	}
	if n.Entry != nil {
		s.Entry = new(shape(n.Entry))
	}
	return s
}

func parent(ref *lang.Ref) (p runtime.Parent) {
	for _, arg := range ref.Args {
		if field, ok := arg.(*lang.Field); ok {
			p.Registers = append(p.Registers, field.Node.Path())
		}
	}
	p.IDs = func(self *runtime.Layer) []runtime.Text { return layerIDs(self, ref) }
	return p
}

// mortalLayers declares only the layers under which a purge looks for orphans, since an operator asks no rule:
// the direct ones that a register chooses and that can die.
func (t *types) mortalLayers(o *lang.Object) func(*runtime.Layer) []*runtime.Layer {
	refs := slices.DeleteFunc(slices.Clone(o.Layers), func(layer *lang.Ref) bool {
		chosen := slices.ContainsFunc(layer.Args, func(arg lang.Operand) bool { _, ok := arg.(*lang.Field); return ok })
		return layer.From != nil || !chosen || !layer.Object.Created && len(layer.Object.LiveLayers) == 0
	})
	if len(refs) == 0 {
		return nil
	}
	return func(self *runtime.Layer) (layers []*runtime.Layer) {
		for _, ref := range refs {
			layers = append(layers, self.Lookup(t.definitions[ref.Object], layerIDs(self, ref)...))
		}
		return layers
	}
}

func layerIDs(self *runtime.Layer, layer *lang.Ref) []runtime.Text {
	ids := make([]runtime.Text, len(layer.Args))
	for i, arg := range layer.Args {
		ids[i] = text(self, arg)
	}
	return ids
}

// text works out an argument of a layer, which reads nothing but the object itself.
func text(self *runtime.Layer, x lang.Operand) (unknown runtime.Text) {
	switch x := x.(type) {
	case *lang.TextLit:
		return runtime.TextOf(x.Value)
	case *lang.ID:
		return self.ID(x.Index)
	case *lang.Field:
		return data(self, x, x.Node).Text()
	}
	return unknown
}

func data(self *runtime.Layer, field *lang.Field, n *lang.Node) runtime.Data {
	switch {
	case n.Parent == nil:
		return self.Data(n.Type)
	case n.IsEntry():
		return data(self, field, n.Parent).Entry(text(self, field.Keys[n.KeyCount()-1]), n.Type)
	}
	return data(self, field, n.Parent).Field(n.Key, n.Type)
}

func (t *types) object(place lang.Place) crdt.Object {
	return t.definitions[place.Object].Object(place.IDs...)
}

func (t *types) Schema() *runtime.Schema { return t.schema }

func (t *types) RequestedPolicies(_ string, object crdt.Object) *runtime.LayerDefinition {
	return t.schema.Match(object)
}

func (*types) DecideRead(string, crdt.Object, *runtime.Effect, none, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*types) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, none, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*types) DecidePolicyRead(string, crdt.Object, string, none, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*types) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, none, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}
