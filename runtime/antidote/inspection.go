package antidote

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// An inspection is one run of the restart check. All of it goes over the connection that it admits,
// and a restart ends that connection, so none can come between the check and the use.
type inspection struct {
	store *Store
	conn  *conn

	sentinels []crdt.Object
	// What the last look found:
	nodeRun  string
	snapshot runtime.Clock
	found    tally
}

var errRival = errors.New("another is writing the sentinels")

func (in *inspection) run(ctx context.Context, after runtime.Clock) (*node, error) {
	defer func() { in.conn.replies.Limit = in.store.maxFrame }()
	in.conn.replies.Limit = max(in.store.maxFrame, wire.DefaultMaxFrame) // a low limit is meant for the application's objects
	var d wire.Descriptor
	err := in.conn.call(ctx, wire.CodeDescribe, &pb.Begin{}, wire.CodeDescribeReply, func(body []byte) (err error) {
		d, err = wire.DecodeDescriptor(body)
		return err
	})
	if err != nil && !failedWith(err, "antidotetest does not serve") { // an older acgen devstore, which has no log
		return nil, err
	}
	in.sentinels = sentinels(d.Partitions)
	err = in.lookAndMark(ctx)
	for errors.Is(err, errRival) {
		_ = sleep(ctx, rand.N(startupPause)) // the next look sees ctx end
		err = in.lookAndMark(ctx)
	}
	// Every clock names all the data centres. If this one is missing and empty, it is new, and waiting is in vain.
	if _, named := after[d.DataCentre]; errors.Is(err, ErrUnmarked) && !named {
		for _, id := range slices.Sorted(maps.Keys(after)) {
			if _, known := in.snapshot[id]; !known && after[id] > 0 {
				return nil, unknownDataCentre(id)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	in.store.noteRun(in.conn.pool.addr, d.DataCentre, in.nodeRun, in.found.restarts)
	return &node{dataCentre: d.DataCentre, snapshot: in.snapshot, checked: time.Now()}, nil
}

func failedWith(err error, text string) bool {
	failure := asFailure(err)
	return failure != nil && strings.Contains(failure.Text, text)
}

func (in *inspection) lookAndMark(ctx context.Context) error {
	err := in.look(ctx)
	if errors.Is(err, ErrUnmarked) && in.store.firstUse.isNew(in.conn.pool.addr+" "+in.nodeRun) {
		err = nil
	}
	if err != nil || in.found.unstamped == 0 {
		return err
	}
	if err := in.mark(ctx); err != nil {
		return err
	}
	return in.look(ctx) // the mark has waited for the whole log, which may tell another story
}

// look returns nil if the node shows no sign of a fault.
func (in *inspection) look(ctx context.Context) error {
	var values []crdt.Value
	var err error
	in.snapshot, err = in.transact(ctx, func(t *tx) (err error) {
		in.nodeRun = wire.RunOf(in.conn.tx)
		values, err = t.Read(ctx, in.sentinels)
		return err
	})
	in.store.centres.note(in.snapshot)
	if err != nil || len(values) == 0 {
		return err
	}
	in.found = tallyOf(values, in.nodeRun, len(in.snapshot))
	if in.found.empty < len(values) {
		in.store.firstUse.ruleOut()
	}
	if in.found.garbled > 0 && !in.store.acceptGarbled {
		return ErrGarbled
	}
	if err := in.hearsAllPeers(ctx); err != nil {
		return err
	}
	switch in.found.empty {
	case 0:
		return nil
	case len(values):
		return ErrUnmarked
	}
	return fmt.Errorf("%w: %d of %d partitions are not loaded", ErrLoading, in.found.empty, len(values))
}

// hearsAllPeers asks whether the next witness has any history. No snapshot would show it, but Antidote
// compares types first, so reading it as another type fails if there is some. That does no harm to
// the witness, because an unset set and an unset multi-value register have the same state.
func (in *inspection) hearsAllPeers(ctx context.Context) error {
	_, _, err := in.conn.readStatic(ctx, &pb.Begin{}, []crdt.Object{witness(len(in.snapshot)+1, crdt.MVRegister)})
	if failedWith(err, "corrupted_ops_cache") {
		in.store.firstUse.ruleOut()
		return fmt.Errorf("%w: it has not heard from all the other data centres since it started", ErrLoading)
	}
	return err
}

func (in *inspection) mark(ctx context.Context) error {
	p := in.conn.pool
	if !p.marking.CompareAndSwap(false, true) {
		return errRival
	}
	defer p.marking.Store(false)
	_, err := in.transact(ctx, func(t *tx) error { return t.Update(ctx, markOf(in.sentinels, in.nodeRun, len(in.snapshot))) })
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("%w: a write is still waiting for its log to load: %w", ErrLoading, ctx.Err())
	}
	return err
}

// transact runs work in a transaction. Its errors must not pass for the outcome of the application's own commit.
func (in *inspection) transact(ctx context.Context, work func(*tx) error) (runtime.Clock, error) {
	if err := in.conn.begin(ctx, &pb.Begin{}); err != nil {
		return nil, err
	}
	t := &tx{conn: in.conn, borrowed: true}
	if err := work(t); err != nil {
		_ = t.Abort(ctx) // a failed abort goes on in the background
		return nil, err
	}
	clock, err := t.Commit(ctx)
	switch {
	case errors.Is(err, runtime.ErrConflict):
		return nil, errRival
	case errors.Is(err, runtime.ErrCommitUnknown):
		return nil, blame(ctx, errors.New("checking the node: "+err.Error()))
	}
	return clock, err
}
