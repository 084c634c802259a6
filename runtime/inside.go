package runtime

import (
	"errors"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/inside"
	"github.com/acgregate/acgen/runtime/internal/ledger"
)

func init() {
	inside.Of = func(tx any) inside.Tx { return tx.(interface{ inside() inside.Tx }).inside() }
}

func (t *Tx[C]) inside() inside.Tx { return insider[C]{t} }

// insider has the methods that a Tx must not export.
type insider[C any] struct{ *Tx[C] }

var errStatementInMay = errors.New("no SQL statement can run inside May, which writes nothing")

func (t insider[C]) Link() (*attempt.Link, error) {
	return t.link, t.calling(func() error {
		if v, ok := t.store.(*view); ok {
			return v.settle(t.ctx)
		}
		return nil
	})
}

func (t insider[C]) Run(statement func() error) error {
	return t.writing(func() error {
		if t.trial != nil {
			return errStatementInMay
		}
		return statement()
	})
}

func (t insider[C]) Open(into any) error {
	schema, err := schemaOf(t.procedure)
	if t.trusted = true; err == nil {
		*into.(*inside.Parts[*Schema, *LayerDefinition]) = inside.Parts[*Schema, *LayerDefinition]{
			Store: t.store, Schema: schema, Definitions: schema.definitions, Types: schema.types, Above: above,
			Destroyed: func(object crdt.Object) { _ = t.report(request{object, Effects{{Verb: Destroy}}}, nil, nil) },
		}
	}
	return err
}

func (t insider[C]) Inquire(hook any, asked func(*ledger.Object, string)) *ledger.Ledger {
	// The client must not learn forecasts, scans or outcomes from users who have asked for nothing.
	t.options, t.asked, t.cache.Call.Table = options{hook: hook.(Hook)}, asked, nil
	return &t.ledger
}

func (t insider[C]) ActAs(user string) {
	t.ledger.User = user
	t.forget(&cache.Slot{})
}

// above returns the parents and layers that an object has with the given data. Since its evaluator has failed from
// the start, it reads nothing, and the layers that only another object leads to are unknown.
func above(of *LayerDefinition, ids []string, data crdt.Value) (found []crdt.Object) {
	var e evaluator
	e.ledger.Cache, e.solver.Cache, e.solver.Failure = &e.cache, &e.cache, ErrTxDone
	self := e.layer(of, ids)
	self.doubtful, self.data.Value, self.data.Loaded = false, data, true
	layers := self.security.All()[1:]
	for _, parent := range of.declaration.Parents {
		layers = append(layers, self.Lookup(of, parent.IDs(self)...))
	}
	for _, l := range layers {
		if l.is == single {
			found = append(found, l.object.Name)
		}
	}
	return found
}
