package storetest

import (
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Doc is the one type of object that Policy knows.
var Doc = runtime.Define(runtime.Declaration{
	Name: "Doc", Bucket: "docs", Key: "doc/{id}", Roles: []string{"editor"},
	Data: runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{
		{Name: "banned", Type: crdt.Set},
		{Name: "edits", Type: crdt.Counter},
		{Name: "secret", Type: crdt.Register},
		{Name: "title", Type: crdt.Register},
		{Name: "votes", Type: crdt.Map, Entry: &runtime.Shape{Type: crdt.Counter}},
	}},
})

var docs = runtime.NewSchema(Doc)

// Policy lets the editors of a Doc do anything to it, unless they are banned. Anyone may read its title.
// A wrong "empty" from the store would let a banned user in, which is what makes it a good probe.
type Policy struct {
	// Guard, if set, is a further condition on updates.
	Guard func(doc runtime.Data) runtime.Truth
}

var editorsOnly = &runtime.Rule{Text: "editors who are not banned"}

func allowIf(holds bool) runtime.Decision {
	if holds {
		return runtime.Allow(editorsOnly)
	}
	return runtime.Refuse(editorsOnly)
}

func edits(user string, layers *runtime.SecurityLayers) bool {
	return layers.Role("editor") == runtime.True &&
		layers.Self().Data(crdt.Map).Field("banned", crdt.Set).Has(runtime.TextOf(user)) == runtime.False
}

// DecideRead implements runtime.DecisionProcedure.
func (Policy) DecideRead(user string, _ crdt.Object, read *runtime.Effect, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return allowIf(read.Target == "title" || edits(user, layers))
}

// DecideUpdate implements runtime.DecisionProcedure.
func (p Policy) DecideUpdate(user string, _ crdt.Object, _ crdt.Op, _ runtime.Effects, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return allowIf(edits(user, layers) && (p.Guard == nil || p.Guard(layers.Self().Data(crdt.Map)) == runtime.True))
}

// DecidePolicyRead implements runtime.DecisionProcedure.
func (Policy) DecidePolicyRead(user string, _ crdt.Object, _ string, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return allowIf(edits(user, layers))
}

// DecidePolicyAssign implements runtime.DecisionProcedure.
func (Policy) DecidePolicyAssign(user string, _ crdt.Object, _ *runtime.Assignment, _ struct{}, layers *runtime.SecurityLayers) runtime.Decision {
	return allowIf(edits(user, layers))
}

// RequestedPolicies implements runtime.DecisionProcedure.
func (Policy) RequestedPolicies(_ string, object crdt.Object) *runtime.LayerDefinition {
	return docs.Match(object)
}

// OnField returns an update of one field of a Doc.
func OnField(doc crdt.Object, field string, kind crdt.Type, op crdt.Op) crdt.Update {
	return crdt.Update{Object: doc, Op: crdt.At([]crdt.MapKey{{Key: field, Type: kind}}, op)}
}
