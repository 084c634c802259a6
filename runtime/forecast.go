package runtime

import (
	"hash/maphash"
	"sync"

	"github.com/acgregate/acgen/runtime/crdt"
)

// A decision that follows a stored reference learns what to read next only from what it has just read, and so takes
// a message for each step. The same request mostly takes the same steps the next time. So a client remembers which
// objects a call went on to need, and fetches them with that call's first read when it comes again.
//
// Only names are remembered, never values. Whatever is fetched comes from the transaction's own snapshot and is used
// only if the decision asks for it, so a wrong forecast costs time and cannot change an answer.

// These bound a client's forecasts to some tens of megabytes in the worst case, and mostly to one or two.
const (
	maxForecasts       = 8192
	maxForecastObjects = 48
	maxForecastBytes   = 4 << 10
)

// maxNotedRead is the size of read beyond which keeping track of its objects costs more than a message saved would bring.
const maxNotedRead = 256

// forecasts is shared by a client's transactions. The lists in it are never changed.
type forecasts struct {
	mu     sync.Mutex
	byCall map[uint64][]crdt.Object
}

func (f *forecasts) get(call uint64) []crdt.Object {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.byCall[call]
}

func (f *forecasts) set(call uint64, objects []crdt.Object) {
	size := 0
	for _, object := range objects {
		size += len(object.Bucket) + len(object.Key)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.byCall, call)
	if len(objects) == 0 || len(objects) > maxForecastObjects || size > maxForecastBytes {
		return
	}
	if f.byCall == nil {
		f.byCall = map[uint64][]crdt.Object{}
	}
	for other := range f.byCall {
		if len(f.byCall) < maxForecasts {
			break
		}
		delete(f.byCall, other)
	}
	f.byCall[call] = objects
}

// lookahead is one transaction's use of the forecasts.
type lookahead struct {
	forecasts *forecasts
	// seen has every object that the transaction has written, or fetched in a read that was noted.
	// The value is nil unless the object was fetched on a forecast, and nothing has needed it yet.
	seen map[crdt.Object]*crdt.Value

	// The rest is about the call under way. Its first read gives it a name, which is 0 until then.
	latest   request
	name     uint64
	forecast bool
	needed   []crdt.Object
}

var callSeed = maphash.MakeSeed()

// extend adds to a read what else the call is expected to need, if it is the call's first.
func (a *lookahead) extend(user string, objects []crdt.Object) []crdt.Object {
	if len(objects) > maxNotedRead {
		return objects
	}
	for _, object := range objects {
		a.mark(object, nil)
	}
	if a.name != 0 {
		a.needed = append(a.needed, objects...)
		return objects
	}
	var name maphash.Hash
	name.SetSeed(callSeed)
	maphash.WriteComparable(&name, user)
	maphash.WriteComparable(&name, a.latest.object)
	if effects := a.latest.effects; len(effects) > 0 {
		maphash.WriteComparable(&name, effects[0].Verb)
		maphash.WriteComparable(&name, effects[0].Target)
	}
	for _, object := range objects {
		maphash.WriteComparable(&name, object)
	}
	a.name = name.Sum64() | 1
	for _, object := range a.forecasts.get(a.name) {
		if _, seen := a.seen[object]; !seen {
			a.forecast = true
			a.mark(object, nil)
			objects = append(objects, object)
		}
	}
	return objects
}

func (a *lookahead) mark(object crdt.Object, spare *crdt.Value) {
	if a.seen == nil {
		a.seen = map[crdt.Object]*crdt.Value{}
	}
	a.seen[object] = spare
}

// take returns an object that was fetched on a forecast, or nil.
func (a *lookahead) take(object crdt.Object) *crdt.Value {
	spare := a.seen[object]
	if spare != nil {
		a.seen[object] = nil
		a.needed = append(a.needed, object)
	}
	return spare
}

// endCall makes what the call has needed the forecast for the next time.
func (a *lookahead) endCall() {
	if a.name != 0 && (a.forecast || len(a.needed) > 0) {
		a.forecasts.set(a.name, a.needed)
	}
	a.latest, a.name, a.forecast, a.needed = request{}, 0, false, nil
}
