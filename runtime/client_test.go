package runtime_test

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

func TestErrorAndPanicAbort(t *testing.T) {
	f := newFixture(t)
	var kept *office.Tx
	if err := f.as("root", func(tx *office.Tx) error { kept = tx; return errors.Join(doc(tx).Tags().Add("x"), errInjected) }); !errors.Is(err, errInjected) {
		t.Errorf("got %v", err)
	}
	func() {
		defer func() {
			if recover() == nil {
				t.Error("the panic was swallowed")
			}
		}()
		_ = f.as("root", func(tx *office.Tx) error { _ = doc(tx).Tags().Add("x"); panic("boom") })
	}()
	equal(t, "tags", f.tags())
	if f.spy.open != 0 {
		t.Errorf("%d transactions are still open", f.spy.open)
	}
	if _, err := doc(kept).Title().Read(); !errors.Is(err, runtime.ErrTxDone) {
		t.Errorf("after the end: %v", err)
	}
}

func TestConflictIsRetriedAndDecidedAfresh(t *testing.T) {
	f := newFixture(t)
	f.must("root", func(tx *office.Tx) error { return doc(tx).Credit().Increment(1) })
	spend := func(tx *office.Tx) error { return doc(tx).Credit().Increment(-1) }
	attempts := 0
	f.refused(runtime.NotAllowed, "ann", func(tx *office.Tx) error {
		if attempts++; attempts == 1 {
			storetest.Must(t, f.Transact(t.Context(), "bob", spend))
		}
		return spend(tx)
	})
	if attempts != 2 {
		t.Errorf("%d attempts", attempts)
	}
}

func TestRetriesEnd(t *testing.T) {
	f := newFixture(t, runtime.WithAttempts(3))
	score := func(tx *office.Tx) error { return tx.Scores().Entry("x").Increment(1) }
	attempts := 0
	err := f.as("ann", func(tx *office.Tx) error {
		attempts++
		return errors.Join(f.Transact(t.Context(), "bob", score), score(tx))
	})
	if !errors.Is(err, runtime.ErrConflict) || attempts != 3 {
		t.Errorf("%d attempts, then %v", attempts, err)
	}
}

func TestOnlyOwnConflictIsRetried(t *testing.T) {
	f := newFixture(t)
	for _, c := range []struct{ fromFn, fromCommit error }{
		{fromFn: runtime.ErrConflict},
		{fromCommit: runtime.ErrCommitUnknown},
		{fromCommit: errors.Join(runtime.ErrCommitUnknown, runtime.ErrConflict)},
	} {
		attempts := 0
		f.spy.afterCommit = c.fromCommit
		if err := f.as("ann", func(*office.Tx) error { attempts++; return c.fromFn }); err == nil || attempts != 1 {
			t.Errorf("%v: %d attempts, then %v", c, attempts, err)
		}
	}
}

func TestEndedContextStopsEvenWhatNeedsNoRead(t *testing.T) {
	f := newFixture(t)
	ctx, cancel := context.WithCancel(t.Context())
	err := f.Transact(ctx, "root", func(tx *office.Tx) error {
		_, err := doc(tx).Tags().Read()
		storetest.Must(t, errors.Join(err, doc(tx).Tags().Add("x")))
		cancel()
		if _, err := doc(tx).Tags().Read(); !errors.Is(err, context.Canceled) {
			t.Errorf("a read gives %v", err)
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	equal(t, "tags", f.tags())
}

func TestClocksMergeAndNeverGoBack(t *testing.T) {
	client := office.NewClient(nil)
	client.Observe(runtime.Clock{"a": 5, "b": 1})
	client.Observe(runtime.Clock{"a": 3, "b": 2, "c": 7})
	client.Clock()["a"] = 0
	if got := client.Clock(); !maps.Equal(got, runtime.Clock{"a": 5, "b": 2, "c": 7}) {
		t.Errorf("got %v", got)
	}
}

func TestLogHasEveryDecisionOnOneLine(t *testing.T) {
	var log strings.Builder
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{ReplaceAttr: func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == "bucket" || a.Key == "error" || a.Key == "tx" {
			return slog.Attr{}
		}
		return a
	}}))
	events := 0
	f := newFixture(t, runtime.WithHook(runtime.LogHook(logger)), runtime.WithHook(func(context.Context, runtime.Event) { events++ }))
	f.must("eve\nroot", func(tx *office.Tx) error {
		_, err := tx.May(func() error { return tx.Motto("ann").Assign("a secret") })
		_, _ = tx.Motto("ann").Read()
		return err
	})
	equal(t, "log", strings.Split(strings.TrimSpace(log.String()), "\n"),
		`level=INFO msg=allowed user="" key=site effect="grant admin to \"root\"" trusted=true`,
		`level=WARN msg=refused user="eve\nroot" key=motto/ann effect="assign the data" rule="office.acp:69:2: allow assign if person == user" asked=true`,
		`level=INFO msg=allowed user="eve\nroot" key=motto/ann effect="read the data" rule="office.acp:68:2: allow read"`,
	)
	if events != 3 {
		t.Errorf("the second hook got %d events", events)
	}
}
