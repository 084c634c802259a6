package runtime

import (
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// layerCache holds a transaction's layers.
type layerCache struct {
	// latest holds the last layer that was made or found for each type, which is mostly the one asked for next.
	// It is found without making a key. Types share a place when there are many.
	latest [16]*Layer
	// byKey is keyed by bucket, then by key.
	byKey map[string]map[string]*Layer
	// withRoles holds those whose acting is set, so that a transaction of many creates does not go through all at each.
	withRoles []*Layer
}

func (c *layerCache) latestOf(def *LayerDefinition) **Layer {
	return &c.latest[uint(def.index)%uint(len(c.latest))]
}

func (l *Layer) hasIDs(ids []Text) bool {
	if len(l.ids) != len(ids) {
		return false
	}
	for i := range ids {
		if ids[i].is != single || ids[i].one != l.ids[i] {
			return false
		}
	}
	return true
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
		*s.layers.latestOf(def) = l
		return l
	}
	l := &Layer{is: single, def: def, ids: append([]string(nil), ids...), object: def.Object(ids...), snapshot: s}
	l.security.self, l.mortal = l, def.mortal()
	l.data = slot{object: layout.Data(l.object), shape: def.root}
	if def.declaration.Created {
		l.life = &slot{object: layout.Life(l.object)}
	}
	s.layers.add(l)
	return l
}

func (c *layerCache) add(l *Layer) {
	if c.byKey == nil {
		c.byKey = map[string]map[string]*Layer{}
	}
	*c.latestOf(l.def) = l
	if c.byKey[l.object.Bucket] == nil {
		c.byKey[l.object.Bucket] = map[string]*Layer{}
	}
	c.byKey[l.object.Bucket][l.object.Key] = l
}

// forgetRoles drops what was worked out from permission sets. One grant of an exclusive role can change
// the standing on other objects, so all of it goes; the sets themselves stay read.
func (c *layerCache) forgetRoles() {
	for _, l := range c.withRoles {
		l.acting = nil
	}
	c.withRoles = c.withRoles[:0]
}

// misuse is what the runtime panics with when a procedure misuses it. Unlike other panics it is safe to quote.
type misuse string
