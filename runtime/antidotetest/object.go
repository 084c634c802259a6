package antidotetest

import (
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/crdtstate"
)

type objectName struct{ bucket, key string }

// An object is what the whole cluster knows of a top-level CRDT, apart from its states.
type object struct {
	name      objectName
	key       crdtstate.Key
	firstType crdt.Type // of the first read or write anywhere, committed or not
	destroyed bool      // a write of another type was committed
	lastWrite []uint64  // for each replica, its own time when it last wrote here; nil if none has
}

// find returns the object with o's bucket and key. It fails as Antidote does once types are mixed:
// only a write over committed data gets through, and does its harm in silence.
func (c *Cluster) find(o crdt.Object, writing bool) (*object, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	name := objectName{o.Bucket, o.Key}
	found := c.objects[name]
	if found == nil {
		found = &object{name: name, key: crdtstate.Key{Number: len(c.objects)}, firstType: o.Type}
		c.objects[name] = found
	}
	switch {
	case found.destroyed:
		return nil, fmt.Errorf("corrupted_ops_cache: %q in bucket %q was written under two types", o.Key, o.Bucket)
	case found.firstType == o.Type, writing && found.lastWrite != nil:
		return found, nil
	default:
		return nil, fmt.Errorf("corrupted_ops_cache: %q in bucket %q was first used as a %v, and now as a %v",
			o.Key, o.Bucket, found.firstType, o.Type)
	}
}
