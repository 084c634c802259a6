package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/forecast"
	"github.com/acgregate/acgen/runtime/internal/value"
)

var (
	errReadOnly = errors.New("a View cannot write: use Transact")
	errOutdated = fmt.Errorf("%w: what the View has read has changed since", ErrConflict)
)

// View is Transact for a function that only reads and asks: a write outside May fails. It sees one snapshot,
// as any transaction does. On a StaticReader it takes a single exchange if its first read fetches all that
// it needs, so Preload what it will read. If others write meanwhile or a read fails,
// fn may run a second time, and never a third.
func (c *Client[C]) View(ctx context.Context, user string, context C, fn func(*Tx[C]) error) error {
	for shortcuts := maxStaticReads; ; shortcuts = 0 {
		v := &view{store: c.store, shortcuts: shortcuts, link: attempt.Link{ReadOnly: true, Managed: true}}
		open, err := c.begin(ctx, v, &v.link, user, context)
		if err != nil {
			return err
		}
		if open.readOnly = true; shortcuts > 0 {
			open.cache.Call.View = &v.forecast
		}
		_, err = open.run(fn)
		if v.forecast.End(&c.forecasts); !v.outdated {
			return err
		}
	}
}

// maxStaticReads is low because each static read has to repeat the ones before it.
const maxStaticReads = 2

// view is a read-only transaction that puts off beginning. It answers its first reads with static reads, each
// of which is a snapshot of its own. To move on to a newer snapshot it reads everything again there, and goes
// on only if nothing differs. So all that it has returned is always true of a single snapshot.
type view struct {
	store     Store
	shortcuts int
	clock     Clock
	link      attempt.Link
	forecast  forecast.View
	// objects and values are what static reads have returned.
	objects []crdt.Object
	values  []crdt.Value
	// open is the ordinary transaction that follows the static reads.
	open     StoreTx
	outdated bool
}

func (v *view) Begin(_ context.Context, after Clock) (StoreTx, error) {
	if v.store == nil {
		return nil, errNoStore
	}
	v.clock = after
	return v, nil
}

func (v *view) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	if v.outdated {
		return nil, errOutdated
	}
	all, known := objects, len(v.objects)
	if v.open == nil || known > 0 {
		all = slices.Concat(v.objects, objects)
	}
	values, clock, err := v.read(ctx, all)
	// What was fetched for another call must not fail this one, so that too has the View start over.
	if err != nil && !v.forecast.Followed() {
		return nil, err
	}
	if err != nil || len(values) < known || !slices.EqualFunc(values[:known], v.values, value.Equal) {
		v.outdated = true
		return nil, errOutdated
	}
	if v.open != nil {
		v.objects, v.values = nil, nil
	} else if len(values) == len(all) {
		v.objects, v.clock = all, v.clock.merged(clock)
		for _, read := range values[known:] {
			v.values = append(v.values, value.Clone(read))
		}
	}
	return values[known:], nil
}

func (v *view) read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, Clock, error) {
	if static, ok := v.store.(StaticReader); ok && v.shortcuts > 0 {
		v.shortcuts--
		return static.ReadStatic(ctx, v.clock, objects)
	}
	if v.open == nil {
		open, err := v.store.Begin(attempt.With(ctx, &v.link), v.clock)
		if err != nil {
			return nil, nil, err
		}
		v.open = open
	}
	if len(objects) == 0 {
		return nil, nil, nil
	}
	values, err := v.open.Read(ctx, objects)
	return values, nil, err
}

// settle ends the static reads, and begins a transaction in which they are still true.
func (v *view) settle(ctx context.Context) error {
	v.shortcuts = 0
	_, err := v.Read(ctx, nil)
	return err
}

func (*view) Update(context.Context, []crdt.Update) error { return errReadOnly }

func (v *view) Commit(ctx context.Context) (Clock, error) {
	switch {
	case v.outdated:
		return nil, errors.Join(errOutdated, v.Abort(ctx))
	case v.open != nil:
		return v.open.Commit(ctx)
	}
	return v.clock, nil
}

func (v *view) Abort(ctx context.Context) error {
	if v.open == nil {
		return nil
	}
	return v.open.Abort(ctx)
}
