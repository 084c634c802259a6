package antidote

import (
	"errors"
	"fmt"
	"sync"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// ErrUnknownDataCentre reports a clock that names a data centre which the node does not know, or which has been
// wiped and made again. Antidote would wait for it for ever.
var ErrUnknownDataCentre = errors.New("the clock names a data centre that the node does not hear from")

func unknownDataCentre(id string) error {
	return fmt.Errorf("%w, %s: if that was wiped and made again, dial again, make a new client and drop saved clocks", ErrUnknownDataCentre, id)
}

// centres remembers, for each node name, when the latest data centre of that name was created.
type centres struct {
	mu      sync.RWMutex
	created map[string]uint64
}

func (c *centres) note(snapshot runtime.Clock) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for id := range snapshot {
		name, created := wire.OriginOf(id)
		c.created[name] = max(c.created[name], created)
	}
}

// canReach fails if a node will never have all that the clock names.
func (c *centres) canReach(n *node, clock runtime.Clock) error {
	for id, at := range clock {
		if heard, known := n.snapshot[id]; at > heard && id != n.dataCentre && (!known || c.replaced(id, heard)) {
			return unknownDataCentre(id)
		}
	}
	return nil
}

// replaced reports whether a namesake was created after a data centre was last heard from.
// The name alone does not tell, because two living data centres can share one.
func (c *centres) replaced(id string, heard uint64) bool {
	name, created := wire.OriginOf(id)
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.created[name] > max(created, heard)
}

// explainSilence names a peer that a begin which got no answer may have been waiting for.
func (n *node) explainSilence(after runtime.Clock, err error) error {
	for id, at := range after {
		if id != n.dataCentre && at > n.snapshot[id] {
			return fmt.Errorf("%w (the node may be waiting for data centre %s, which the client's clock names)", err, id)
		}
	}
	return err
}
