package scenarios

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// watch plays a story on two data centres while observers keep looking at both.
func watch(t *testing.T, newStory teller) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	a, b := storetest.OpenTwo(t)
	stage := newStage(a, b)
	story := newStory(ctx, stage)
	storetest.Must(t, story.setup())
	storetest.Must(t, stage.await(ctx))

	var observers sync.WaitGroup
	finished := make(chan struct{})
	sights := make([][]sight, len(stage.replicas))
	for i, replica := range stage.replicas {
		observers.Go(func() { sights[i] = observe(t, story, replica, finished) })
	}
	err := stage.playAll(ctx, story)
	close(finished)
	observers.Wait()
	storetest.Must(t, err)

	for i, seen := range sights {
		states := map[string]int{}
		for _, s := range seen {
			steps := stage.stepsIn(s.snapshot)
			states[steps]++
			if fault := story.judge(steps, s.shown); fault != "" {
				t.Fatalf("data centre %d: %s", i, fault)
			}
		}
		t.Logf("data centre %d: looks by the steps it had: %#v", i, states)
	}
}

// observe looks again and again until the story has finished.
func observe(t *testing.T, s story, replica runtime.Store, finished <-chan struct{}) (sights []sight) {
	for {
		seen, err := s.lookAt(replica)
		if err != nil {
			t.Error(err)
			return sights
		}
		sights = append(sights, seen)
		select {
		case <-finished:
			return sights
		case <-time.After(20 * time.Millisecond):
		}
	}
}

// playAll stops to look after concurrent steps and at the end. Elsewhere it must not wait for replication,
// or the client's clock would have nothing left to do.
func (s *stage) playAll(ctx context.Context, told story) error {
	for i, r := range told.rounds {
		err := s.play(ctx, r)
		if err == nil && (len(r) > 1 || i == len(told.rounds)-1) {
			err = s.lookOnceSettled(ctx, told)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *stage) lookOnceSettled(ctx context.Context, told story) error {
	if err := s.await(ctx); err != nil {
		return err
	}
	for i, replica := range s.replicas {
		seen, err := told.lookAt(replica)
		if err != nil {
			return err
		}
		if fault := told.judge(s.stepsIn(s.all), seen.shown); fault != "" {
			return fmt.Errorf("data centre %d, once settled: %s", i, fault)
		}
	}
	return nil
}

// await returns once every replica has every commit.
func (s *stage) await(ctx context.Context) error {
	for _, replica := range s.replicas {
		tx, err := replica.Begin(ctx, s.all)
		if err != nil {
			return err
		}
		if err := tx.Abort(ctx); err != nil {
			return err
		}
	}
	return nil
}
