package symbolic

import (
	"github.com/acgregate/acgen/analysis/internal/logic"
	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

// destroyed says when an object is not live.
func (e *Encoder) destroyed(o *lang.Object, ids []logic.Term) sat.Formula {
	if !o.Created {
		return sat.False
	}
	return e.fact(e.end(o), ids)
}

func (v *Vocabulary) end(o *lang.Object) *relation {
	return shared(v.ends, v.twins.Objects, o, func() *relation { return v.relation(relation{object: o, arity: len(o.IDs)}) })
}

// ended says when an object, or a layer that it has by its own ids, is not live.
func (e *Encoder) ended(o *lang.Object, ids []logic.Term) sat.Formula {
	ended := e.destroyed(o, ids)
	for _, layer := range o.LiveLayers {
		ended = e.Or(ended, e.destroyed(layer.Object, e.containerIDs(ids, layer)))
	}
	return ended
}

// containerIDs follows one of an object's LiveLayers, which read nothing that is stored.
func (e *Encoder) containerIDs(ids []logic.Term, layer *lang.Ref) []logic.Term {
	if layer.From != nil {
		ids = e.containerIDs(ids, layer.From)
	}
	ids, _ = e.names(scope{ids: ids}, layer.Args)
	return ids
}

// judging returns the Encoder by which an action is judged. That of a create sees the object live and empty.
func (e *Encoder) judging(a *lang.Action) *Encoder {
	if a.Verb != lang.Create {
		return e
	}
	if e.unborn == nil {
		e.unborn = e.Ask(e.asked, e.state.then(change{a, e.hits(e.asked.IDs, sat.True), true}))
	}
	return e.unborn
}
