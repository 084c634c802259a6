package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/internal/layout"
)

// layerCache holds a transaction's layers.
type layerCache struct {
	// first holds the earliest few, which is all that most transactions have. They are found without making a key.
	first []*Layer
	// byKey is keyed by bucket, then by key.
	byKey map[string]map[string]*Layer
}

const scannedLayers = 8

// scan returns the layer with the given ids if it is among the first, and otherwise nil.
func (c *layerCache) scan(def *LayerDefinition, ids []Text) *Layer {
	for _, l := range c.first {
		if l.def == def && slices.EqualFunc(l.ids, ids, func(id string, t Text) bool { return t.is == single && t.one == id }) {
			return l
		}
	}
	return nil
}

// layer returns the one Layer for an object, none of whose ids is empty.
func (s *snapshot) layer(def *LayerDefinition, ids []string) *Layer {
	if len(ids) != def.key.IDs() {
		panic(misuse("a look-up of " + def.name + " has the wrong number of ids"))
	}
	var buffer [256]byte
	if l := s.layers.byKey[def.bucket][string(def.key.Append(buffer[:0], ids))]; l != nil {
		if l.def != def {
			// Two views of one object could disagree after a write, or read it under the wrong type.
			panic(misuse(def.name + " and " + l.def.name + " define the same key"))
		}
		return l
	}
	l := &Layer{is: single, def: def, ids: append([]string(nil), ids...), object: def.Object(ids...), snapshot: s}
	l.security.self = l
	l.data = slot{object: layout.Data(l.object), shape: def.root}
	if def.declaration.Created {
		l.life = &slot{object: layout.Life(l.object)}
	}
	s.layers.add(l)
	return l
}

func (c *layerCache) add(l *Layer) {
	if c.byKey == nil {
		c.first, c.byKey = make([]*Layer, 0, scannedLayers), map[string]map[string]*Layer{}
	}
	if len(c.first) < scannedLayers {
		c.first = append(c.first, l)
	}
	if c.byKey[l.object.Bucket] == nil {
		c.byKey[l.object.Bucket] = map[string]*Layer{}
	}
	c.byKey[l.object.Bucket][l.object.Key] = l
}

// forgetRoles drops what was worked out from permission sets. One grant of an exclusive role can change
// the standing on other objects, so all of it goes; the sets themselves stay read.
func (c *layerCache) forgetRoles() {
	for _, bucket := range c.byKey {
		for _, l := range bucket {
			l.acting = nil
		}
	}
}

// misuse is what the runtime panics with when a procedure misuses it. Unlike other panics it is safe to quote.
type misuse string
