package runtime_test

import (
	"context"
	"errors"
	"runtime/debug"
	"sync"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/runtime"
)

// elsewhere makes a call on another goroutine, and waits for it.
func elsewhere(call func() error) error {
	done := make(chan error)
	go func() { done <- call() }()
	return <-done
}

func TestSecondGoroutineDoomsTheTransaction(t *testing.T) {
	var duringCall func()
	f := newFixture(t, runtime.WithHook(func(context.Context, runtime.Event) {
		if call := duringCall; call != nil {
			duringCall = nil
			call()
		}
	}))
	for name, overlap := range map[string]func(tx *office.Tx, second func()){
		"during a call": func(tx *office.Tx, second func()) {
			duringCall = second
			_ = doc(tx).Tags().Add("first")
		},
		"during May": func(tx *office.Tx, second func()) {
			if may, err := tx.May(func() error { second(); return nil }); may || !errors.Is(err, runtime.ErrTxShared) {
				t.Errorf("May gives %v, %v", may, err)
			}
		},
	} {
		for _, asking := range []bool{false, true} {
			err := f.as("root", func(tx *office.Tx) error {
				write := func() error { return doc(tx).Tags().Add("second") }
				call := write
				if asking {
					call = func() error { _, err := tx.May(write); return err }
				}
				overlap(tx, func() {
					if err := elsewhere(call); !errors.Is(err, runtime.ErrTxShared) {
						t.Errorf("%s: the second goroutine gets %v", name, err)
					}
				})
				return nil
			})
			if !errors.Is(err, runtime.ErrTxShared) || f.spy.open != 0 {
				t.Errorf("%s: got %v, with %d left open", name, err, f.spy.open)
			}
			equal(t, name, f.tags())
		}
	}
}

func TestMayLosesNoWriteOfAGoroutineThatLooksLikeItsOwn(t *testing.T) {
	f := newFixture(t)
	for disguise, run := range map[string]func(call func() error) error{
		"panics on faults": func(call func() error) error { debug.SetPanicOnFault(true); return call() },
		"in another May": func(call func() error) (err error) {
			_ = f.as("root", func(other *office.Tx) error {
				_, _ = other.May(func() error { err = call(); return nil })
				return nil
			})
			return err
		},
	} {
		for name, call := range map[string]func(tx *office.Tx) error{
			"write": func(tx *office.Tx) error { return doc(tx).Tags().Remove("x") },
			"May":   func(tx *office.Tx) error { _, err := tx.May(func() error { return nil }); return err },
		} {
			var second error
			err := f.as("root", func(tx *office.Tx) error {
				_, _ = tx.May(func() error {
					_, err := tx.May(func() error {
						second = elsewhere(func() error { return run(func() error { return call(tx) }) })
						return nil
					})
					return err
				})
				return nil
			})
			if !errors.Is(second, runtime.ErrTxShared) || !errors.Is(err, runtime.ErrTxShared) {
				t.Errorf("%s, %s: the second goroutine gets %v, and the transaction %v", disguise, name, second, err)
			}
		}
	}
}

func TestGoroutinesMayTakeTurns(t *testing.T) {
	f := newFixture(t)
	var deep func(levels int, call func() error) error
	deep = func(levels int, call func() error) error {
		if levels == 0 {
			return call()
		}
		return deep(levels-1, call)
	}
	f.must("root", func(tx *office.Tx) error {
		_, err := tx.May(func() error { return deep(50, doc(tx).Locked().Enable) })
		return errors.Join(err, elsewhere(func() error { return doc(tx).Tags().Add("x") }))
	})
	equal(t, "tags", f.tags(), "x")
}

func TestRacingGoroutinesCommitAllOrNothing(t *testing.T) {
	f := newFixture(t)
	var want int64
	for range 20 {
		err := f.as("root", func(tx *office.Tx) error {
			var racers sync.WaitGroup
			for range 4 {
				racers.Go(func() {
					_, _ = tx.May(doc(tx).Locked().Enable)
					_ = doc(tx).Views().Increment(1)
				})
			}
			racers.Wait()
			return nil
		})
		if err == nil {
			want += 4
		} else if !errors.Is(err, runtime.ErrTxShared) {
			t.Fatal(err)
		}
	}
	if got := read(f, "root", func(tx *office.Tx) (int64, error) { return doc(tx).Views().Read() }); got != want {
		t.Errorf("%d writes were committed, of %d", got, want)
	}
}
