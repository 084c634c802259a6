package scenarios

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// A story is some transactions, and what a replica must show after any of them have reached it.
type story struct {
	// setup has reached every replica before the first round.
	setup  func() error
	rounds []round
	// look describes what one user sees, in one transaction of a client that has no clock.
	look func(runtime.Store) (string, error)
	// want is keyed by the names of the steps that a replica has. Having any other combination is a failure.
	want map[string]string
}

// A teller makes a story. The store leads to whichever replica the current step names.
type teller func(ctx context.Context, store runtime.Store) story

// A round is one step, or several on different replicas of which none sees another.
type round []step

// A step is one transaction.
type step struct {
	// name is empty for a step that must write nothing.
	name string
	at   int
	do   func() error
}

// tell checks a story in every order of delivery, and then on two data centres.
func tell(t *testing.T, newStory teller) {
	t.Run("every order", func(t *testing.T) {
		found := explore(t, newStory)
		for _, fault := range found.faults() {
			t.Error(fault)
		}
		t.Logf("%d orders", found.orders)
	})
	t.Run("two data centres", func(t *testing.T) {
		t.Parallel()
		watch(t, newStory)
	})
}

// A stage is the store that a story's clients use. It also notes the clocks of their commits.
type stage struct {
	replicas []runtime.Store
	at       int
	// begun, if set, is handed out in place of a new transaction.
	begun runtime.StoreTx
	last  runtime.Clock
	// all covers every commit so far.
	all  runtime.Clock
	done []commit
}

type commit struct {
	name  string
	clock runtime.Clock
}

func newStage(replicas ...runtime.Store) *stage {
	return &stage{replicas: replicas, all: runtime.Clock{}}
}

func (s *stage) Begin(ctx context.Context, after runtime.Clock) (tx runtime.StoreTx, err error) {
	if tx, s.begun = s.begun, nil; tx == nil {
		tx, err = s.replicas[s.at].Begin(ctx, after)
	}
	return stageTx{tx, s}, err
}

type stageTx struct {
	runtime.StoreTx
	stage *stage
}

func (tx stageTx) Commit(ctx context.Context) (runtime.Clock, error) {
	clock, err := tx.StoreTx.Commit(ctx)
	tx.stage.last = clock
	for centre, at := range clock {
		tx.stage.all[centre] = max(tx.stage.all[centre], at)
	}
	return clock, err
}

// play runs a round. A lone step has only its client's clock to go by. Several are made concurrent
// by taking all their snapshots first, which needs no cut and so works on real servers too.
func (s *stage) play(ctx context.Context, r round) error {
	begun := make([]runtime.StoreTx, len(r))
	for i := 0; len(r) > 1 && i < len(r); i++ {
		tx, err := s.replicas[r[i].at].Begin(ctx, s.all)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Abort(ctx) }()
		begun[i] = tx
	}
	for i, step := range r {
		s.at, s.begun = step.at, begun[i]
		if err := step.do(); err != nil {
			return fmt.Errorf("step %q at replica %d: %w", step.name, step.at, err)
		}
		if step.name != "" {
			s.done = append(s.done, commit{step.name, s.last})
		}
	}
	return nil
}

// A sight is what a story's look gave, and the snapshot that it was in.
type sight struct {
	shown    string
	snapshot runtime.Clock
}

func (s story) lookAt(replica runtime.Store) (sight, error) {
	observer := newStage(replica)
	shown, err := s.look(observer)
	return sight{shown, observer.last}, err
}

// stepsIn names the steps that a snapshot includes.
func (s *stage) stepsIn(snapshot runtime.Clock) string {
	var names []string
	for _, c := range s.done {
		if storetest.Covers(snapshot, c.clock) {
			names = append(names, c.name)
		}
	}
	return strings.Join(names, ", ")
}

// judge returns what is wrong with showing this after these steps, or "".
func (s story) judge(steps, shown string) string {
	switch want, possible := s.want[steps]; {
	case !possible:
		return fmt.Sprintf("a replica has only [%s], and shows %q", steps, shown)
	case shown != want:
		return fmt.Sprintf("a replica with [%s] shows %q, want %q", steps, shown, want)
	}
	return ""
}

// describe prints the result of a read, and passes on any error but a refusal.
func describe[T any](value T, err error) (string, error) {
	if errors.Is(err, runtime.ErrDenied) {
		return "refused", nil
	}
	return fmt.Sprint(value), err
}

// refusedAs returns nil for a denial with the given reason, and otherwise an error.
func refusedAs(reason runtime.Reason, err error) error {
	if denial, ok := errors.AsType[*runtime.Denial](err); ok && denial.Reason == reason {
		return nil
	}
	return errors.Join(fmt.Errorf("want a denial with reason %d", reason), err)
}
