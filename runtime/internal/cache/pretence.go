package cache

import (
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// pretence holds writes that are only tried, and never sent. They are made in place on the objects that
// have been read, and taken back afterwards, so that no object has to be copied.
type pretence struct {
	pretending int
	pretended  []pretended
	// shown is how many of them the objects show. A write to data waits for Show, so the last one before
	// a Rewind, which is mostly the only one, costs nothing.
	shown int
}

type pretended struct {
	slot *Slot
	op   crdt.Op
	// undo is nil unless the object shows the write.
	undo value.Undo
}

// Pretend has Write only pretend, until Rewind gets the mark. Such stretches may nest.
func (c *Cache) Pretend() (mark int) {
	c.pretending++
	return len(c.pretended)
}

// Pretending reports whether a Write would only pretend.
func (c *Cache) Pretending() bool { return c.pretending > 0 }

// Rewind takes back all that was pretended since the mark.
func (c *Cache) Rewind(mark int) {
	c.hide(mark)
	c.pretending, c.pretended = c.pretending-1, c.pretended[:mark]
}

// WithoutPretence runs check on the state that lacks the pretended writes, if there are any. It must not write.
func (c *Cache) WithoutPretence(check func() error) error {
	all := c.pretended
	if len(all) == 0 {
		return nil
	}
	c.hide(0)
	c.pretended = nil
	defer func() {
		c.pretended = all
		c.Show()
	}()
	return check()
}

// Show has the objects show all the pretended writes. Call it before looking at an application's data.
func (c *Cache) Show() {
	for ; c.shown < len(c.pretended); c.shown++ {
		w := &c.pretended[c.shown]
		if w.slot.Loaded {
			w.undo = value.ApplyForNow(&w.slot.Value, w.op)
		}
		c.changed(w.slot)
	}
}

// hide takes back all but the first few pretended writes.
func (c *Cache) hide(keep int) {
	for ; c.shown > keep; c.shown-- {
		w := &c.pretended[c.shown-1]
		if w.undo != nil {
			w.undo(&w.slot.Value)
			w.undo = nil
		}
		c.changed(w.slot)
	}
}

// replay has an object that has just been read catch up with the others.
func (c *Cache) replay(s *Slot) {
	for i := range c.pretended[:c.shown] {
		if w := &c.pretended[i]; w.slot == s {
			w.undo = value.ApplyForNow(&s.Value, w.op)
		}
	}
}
