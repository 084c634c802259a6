package runtime

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/inside"
)

type opener interface{ open(tx, into any) error }

func init() { inside.Open = func(client, tx, into any) error { return client.(opener).open(tx, into) } }

func (c *Client[C]) open(tx, into any) error {
	t := tx.(*Tx[C])
	schema, err := c.schema()
	if t.trusted = true; err == nil {
		*into.(*inside.Tx[*Schema, *LayerDefinition]) = inside.Tx[*Schema, *LayerDefinition]{
			Store: t.store, Schema: schema, Definitions: schema.definitions, Types: schema.types, Above: above,
			Destroyed: func(object crdt.Object) { _ = t.report(request{object, Effects{{Verb: Destroy}}}, nil, nil) },
		}
	}
	return err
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
