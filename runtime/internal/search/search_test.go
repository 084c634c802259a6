package search

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/cache"
)

const (
	unknown Answer = iota
	no
	yes
)

// graph has one stored object for each node. A node holds if it is marked or leads to one that holds.
type graph struct {
	next   map[int][]int
	marked map[int]bool

	Solver
	tries, objects, messages int
}

func (g *graph) Read(_ context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	g.objects, g.messages = g.objects+len(objects), g.messages+1
	return make([]crdt.Value, len(objects)), nil
}

func (*graph) Update(context.Context, []crdt.Update) error { return nil }

// fresh returns the graph with nothing read and nothing worked out.
func (g *graph) fresh(t *testing.T) *graph {
	f := &graph{next: g.next, marked: g.marked}
	f.Cache = &cache.Cache{Ctx: t.Context(), Store: f}
	return f
}

func (g *graph) holds(node int) Answer {
	if answer, ok := g.Settled(Key{Layer: node}); ok {
		return answer
	}
	return g.Solve(Key{Layer: node}, func() Answer {
		switch g.tries++; {
		case g.Fail(g.Cache.Need(g.Cache.Slot(crdt.Object{Key: strconv.Itoa(node)}))):
			return unknown
		case g.marked[node]:
			return yes
		}
		return g.some(g.next[node])
	})
}

func (g *graph) some(nodes []int) Answer {
	if !g.Searching() {
		return g.Search(func() Answer { return g.some(nodes) })
	}
	found := no
	for _, node := range nodes {
		if answer := g.holds(node); answer == yes {
			return yes
		} else if answer == unknown {
			found = unknown
		}
	}
	return found
}

// fixedPoint works out all the nodes the plain way.
func (g *graph) fixedPoint(size int) []Answer {
	answers := make([]Answer, size)
	for range size {
		for node := range answers {
			count := map[Answer]int{}
			for _, next := range g.next[node] {
				count[answers[next]]++
			}
			if g.marked[node] || count[yes] > 0 {
				answers[node] = yes
			} else if count[unknown] == 0 {
				answers[node] = no
			}
		}
	}
	return answers
}

func TestRandomGraphsAloneAndTogether(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 500 {
		const size = 20
		g := &graph{next: map[int][]int{}, marked: map[int]bool{random.IntN(size): true}}
		for range random.IntN(2 * size) {
			from := random.IntN(size)
			g.next[from] = append(g.next[from], random.IntN(size))
		}
		want, asked := g.fixedPoint(size), random.Perm(size)[:1+random.IntN(size)]
		ask := func(g *graph, i int) Answer {
			if i%2 == 0 {
				return g.holds(asked[i])
			}
			return g.some(asked[i : i+1])
		}
		together, rehearsed := g.fresh(t), make([]Answer, len(asked))
		if err := together.Rehearse(len(asked), func(i int) { rehearsed[i] = ask(together, i) }, true); err != nil {
			t.Fatal(err)
		}
		before := together.messages
		for i, node := range asked {
			if alone, after := ask(g.fresh(t), i), ask(together, i); alone != want[node] || rehearsed[i] != alone || after != alone {
				t.Fatalf("%v: node %d is %d, and gives %d alone, %d in a rehearsal and %d after it", g.next, node, want[node], alone, rehearsed[i], after)
			}
		}
		if together.messages != before || together.Failure != nil {
			t.Fatalf("%v: after a rehearsal the decisions take %d messages, %v", g.next, together.messages-before, together.Failure)
		}
	}
}

func chain(length int) *graph {
	g := &graph{next: map[int][]int{}, marked: map[int]bool{length: true}}
	for node := range length {
		g.next[node] = []int{node + 1}
	}
	return g
}

func TestARehearsalStopsWhereItsDecisionsWould(t *testing.T) {
	// Node -1 holds through -2, before its long branch from 100 has got far. Node 0 needs 50 rounds.
	g := chain(500)
	g.marked[50], g.marked[-2], g.next[-1] = true, true, []int{100, -2}
	g = g.fresh(t)
	if err := g.Rehearse(2, func(i int) { g.holds(i - 1) }, true); err != nil || g.objects != 51+3 || g.messages != 51 {
		t.Errorf("%d objects in %d messages, %v", g.objects, g.messages, err)
	}
}

func TestALimitEndsOnlyItsOwnDecision(t *testing.T) {
	g := chain(2 * maxDepth).fresh(t)
	asked := []int{0, 0, 2*maxDepth - 10}
	if err := g.Rehearse(len(asked), func(i int) { g.holds(asked[i]) }, true); err != nil || g.tries > 5*maxDepth {
		t.Errorf("%d tries, %v", g.tries, err)
	}
	if before := g.messages; g.holds(asked[2]) != yes || g.messages != before {
		t.Error("the short chain has not been read")
	}
	if g.holds(0); !errors.Is(g.Failure, ErrLimit) {
		t.Errorf("the long chain ends in %v", g.Failure)
	}
}

func TestARehearsalSettlesNothingForRealDecisions(t *testing.T) {
	g := chain(0).fresh(t)
	_ = g.Rehearse(1, func(int) {
		g.Solve(Key{}, func() Answer { return no })
		g.Remember(Key{}, func() bool { return false })
	}, true)
	if g.holds(0) != yes || !g.Remember(Key{}, func() bool { return true }) {
		t.Error("an answer has outlasted the rehearsal")
	}
}
