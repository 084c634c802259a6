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
			Store: t.store, Schema: schema, Definitions: schema.definitions, Types: schema.types,
			Destroyed: func(object crdt.Object) { _ = t.report(request{object, Effects{{Verb: Destroy}}}, nil, nil) },
		}
	}
	return err
}
