package scenarios

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// Stories write on replicas 0 and 1. The third only listens, and so hears of them in either order.
const replicas = 3

// A move delivers one transaction from one replica to another.
type move struct{ from, to int }

// nextRound is the move that delivers nothing and plays the story's next round instead.
var nextRound = move{}

var moves = []move{nextRound, {0, 1}, {0, 2}, {1, 0}, {1, 2}}

// An exploration tries every interleaving of a story's rounds with single deliveries.
type exploration struct {
	t        *testing.T
	newStory teller
	orders   int
	// unseen holds the combinations of steps that the story expects and no replica has had.
	unseen map[string]string
	wrong  map[string]bool
}

func explore(t *testing.T, newStory teller) *exploration {
	e := &exploration{t: t, newStory: newStory, wrong: map[string]bool{}}
	e.unseen = maps.Clone(e.start().story.want)
	e.visit(nil)
	return e
}

func (e *exploration) faults() []string {
	faults := slices.Sorted(maps.Keys(e.wrong))
	for _, steps := range slices.Sorted(maps.Keys(e.unseen)) {
		faults = append(faults, fmt.Sprintf("no replica ever had exactly [%s]", steps))
	}
	return faults
}

// visit replays a path from the start, since a cluster cannot be copied, and then tries each way on.
// It reports false if the path cannot be taken.
func (e *exploration) visit(path []move) bool {
	r := e.start()
	for _, m := range path {
		if !r.take(e.t, m) {
			return false
		}
	}
	e.inspect(r)
	ended := true
	for _, m := range moves {
		if r.worthTrying(m) && e.visit(append(slices.Clip(path), m)) {
			ended = false
		}
	}
	if ended {
		e.orders++
		if slices.ContainsFunc(moves, r.worthTrying) {
			e.t.Fatalf("stuck after %v", path)
		}
	}
	return true
}

func (e *exploration) inspect(r *replay) {
	for _, replica := range r.stage.replicas {
		seen, err := r.story.lookAt(replica)
		storetest.Must(e.t, err)
		steps := r.stage.stepsIn(seen.snapshot)
		delete(e.unseen, steps)
		if fault := r.story.judge(steps, seen.shown); fault != "" {
			e.wrong[fault] = true
		}
	}
}

// A replay is a story under way on a cluster of its own.
type replay struct {
	cluster *antidotetest.Cluster
	stage   *stage
	story   story
	played  int
}

func (e *exploration) start() *replay {
	cluster := antidotetest.NewCluster(replicas)
	stores := make([]runtime.Store, replicas)
	for i := range stores {
		stores[i] = storetest.NoWait(cluster.Replica(i))
	}
	r := &replay{cluster: cluster, stage: newStage(stores...)}
	r.story = e.newStory(e.t.Context(), r.stage)
	storetest.Must(e.t, r.story.setup())
	cluster.Hold()
	return r
}

func (r *replay) worthTrying(m move) bool {
	if m == nextRound {
		return r.played < len(r.story.rounds)
	}
	return r.cluster.Pending(m.from, m.to) > 0
}

// take makes a move, unless it has to wait for some delivery.
func (r *replay) take(t *testing.T, m move) bool {
	if m != nextRound {
		return r.cluster.Step(m.from, m.to)
	}
	err := r.stage.play(t.Context(), r.story.rounds[r.played])
	if errors.Is(err, storetest.ErrWouldWait) {
		return false
	}
	storetest.Must(t, err)
	r.played++
	return true
}
