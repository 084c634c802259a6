package replay

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// dataPrefix is where the monitor keeps an application's objects. A plain side keeps them there too,
// so that the same loader fills it and its data can be compared.
const dataPrefix = "data:"

// Plain returns the baseline without the monitor. It is written as an application on the stock client is:
// a begin, one message for each call, and a commit. It does not look at what it reads.
func Plain(store runtime.Store) *Side {
	s := Unguarded(store)
	s.plain = true
	return s
}

func (s *Side) runPlain(ctx context.Context, steps []workload.Step) error {
	for attempt := 0; ; attempt++ {
		if err := s.tryPlain(ctx, steps); !errors.Is(err, runtime.ErrConflict) {
			return err
		}
		time.Sleep(rand.N(time.Millisecond << min(attempt, 8))) // as long as Transact waits
	}
}

func (s *Side) tryPlain(ctx context.Context, steps []workload.Step) error {
	tx, err := s.space.Begin(ctx, nil)
	if err != nil {
		return err
	}
	for _, step := range steps {
		at := step.At.Locate()
		if at.Object.Bucket != workload.StaffBucket {
			at.Object.Bucket = dataPrefix + at.Object.Bucket
		}
		if step.Reads() {
			_, err = tx.Read(ctx, []crdt.Object{at.Object})
		} else {
			err = tx.Update(ctx, []crdt.Update{{Object: at.Object, Op: crdt.At(at.Path, step.Op)}})
		}
		if err != nil {
			return errors.Join(err, tx.Abort(ctx))
		}
	}
	_, err = tx.Commit(ctx)
	return err
}
