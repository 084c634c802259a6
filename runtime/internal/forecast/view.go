package forecast

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// View is a forecast for all the calls of a transaction that only reads, named after its first message. Those calls
// may well be others each time, so it is followed only while they need nothing new. A writer gets none, since
// it would conflict over what it was brought in vain.
type View struct {
	name uint64
	last forecast
	// needed is what came after the first message, and sentMore is set if another call has had to send one.
	needed   []crdt.Object
	sentMore bool
}

// Followed reports whether the first message has had such a forecast in it.
func (v *View) Followed() bool { return v.last.steady }

// read notes a call's first message, and returns what to send with it in place of the call's own forecast.
func (v *View) read(c *Call, own []crdt.Object) []crdt.Object {
	if v.name != 0 {
		v.needed, v.sentMore = appendSome(v.needed, c.first), true
		return own
	}
	v.name = ^c.name()
	v.last = c.Table.get(v.name)
	if v.needed = make([]crdt.Object, 0, len(v.last.objects)); v.Followed() {
		return v.last.objects
	}
	return own
}

// End makes what the transaction has needed the forecast for the next time.
func (v *View) End(t *Table) {
	if !v.sentMore && !v.Followed() {
		return // The first call's own forecast will do, or the table is off.
	}
	isNew := func(o crdt.Object) bool { return !slices.Contains(v.last.objects, o) }
	t.set(v.name, forecast{v.needed, !v.sentMore || !slices.ContainsFunc(v.needed, isNew)})
}
