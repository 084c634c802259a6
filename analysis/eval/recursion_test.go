package eval_test

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// graph is a store of numbered nodes, each with links, one more link that must hold too, and a role. It counts its reads.
type graph struct {
	links func(node int) []int
	also  func(node int) int
	held  func(node int) eval.Truth
	reads int
}

const graphSpec = `policy p
object Node at "node/{node}" {
	role member
	links: set
	also: mvregister
	let reaches = member or (some n in links: Node(n).reaches) and (also is empty or Node(also).reaches)
	allow inspect if reaches
}`

func number(p lang.Place) int {
	n, _ := strconv.Atoi(p.IDs[0])
	return n
}

func (g *graph) Data(p lang.Place) *crdt.Value {
	g.reads++
	links, also := crdt.Value{Type: crdt.Set}, crdt.Value{Type: crdt.MVRegister}
	for _, to := range g.links(number(p)) {
		links.Strings = append(links.Strings, strconv.Itoa(to))
	}
	if g.also != nil && g.also(number(p)) >= 0 {
		also.Strings = []string{strconv.Itoa(g.also(number(p)))}
	}
	return &crdt.Value{Type: crdt.Map, Entries: []crdt.Entry{{Key: "also", Value: also}, {Key: "links", Value: links}}}
}

func (g *graph) Holds(_ string, _ *lang.Role, p lang.Place) eval.Truth { return g.held(number(p)) }
func (*graph) HasElsewhere(string, *lang.Role, lang.Place) bool        { return false }
func (*graph) Live(lang.Place) bool                                    { return true }

func (g *graph) reaches(o *lang.Object, node int) eval.Truth {
	state := eval.State{Store: g}
	r := lang.Request{User: "u", Verb: lang.Inspect, Place: lang.Place{Object: o, IDs: []string{strconv.Itoa(node)}}, Value: "u"}
	return state.Truth(r, o.Clauses[0].Cond)
}

// iterate is the definition of the fixed point: start from unknown, and work every node out again until none can change.
func (g *graph) iterate(size int) []eval.Truth {
	truths := make([]eval.Truth, size)
	for n := range truths {
		truths[n] = eval.Unknown
	}
	for range size {
		for n := range truths {
			some, also := eval.False, eval.True
			for _, to := range g.links(n) {
				some = max(some, truths[to])
			}
			if to := g.also(n); to >= 0 {
				also = truths[to]
			}
			truths[n] = max(g.held(n), min(some, also))
		}
	}
	return truths
}

func TestRecursionIsTheKleeneFixedPoint(t *testing.T) {
	const size = 7
	o := load(t, graphSpec).Objects[0]
	met := map[eval.Truth]int{}
	for seed := range uint64(500) {
		dice := rand.New(rand.NewPCG(seed, 0))
		var links [size][]int
		var also [size]int
		var held [size]eval.Truth
		for n := range size {
			links[n], also[n] = dice.Perm(size)[:dice.IntN(3)], dice.IntN(2*size)-size
			held[n] = []eval.Truth{eval.False, eval.False, eval.False, eval.False, eval.Unknown, eval.True}[dice.IntN(6)]
		}
		g := &graph{links: func(n int) []int { return links[n] }, also: func(n int) int { return also[n] }, held: func(n int) eval.Truth { return held[n] }}
		for n, want := range g.iterate(size) {
			if got := g.reaches(o, n); got != want {
				t.Fatalf("seed %d, node %d: got %s, want %s", seed, n, got, want)
			}
			met[want]++
		}
	}
	if min(met[eval.False], met[eval.Unknown], met[eval.True]) < 300 {
		t.Errorf("the answers are too one-sided: %v", met)
	}
}

func TestRecursionTakesLinearWork(t *testing.T) {
	o := load(t, graphSpec).Objects[0]
	for name, c := range map[string]struct {
		nodes int
		links func(int) []int
		want  eval.Truth
	}{
		"a chain":                  {50_000, func(n int) []int { return []int{n + 1} }, eval.False},
		"diamonds":                 {61, func(n int) []int { return []int{(n+1)/2*2 + 1, (n+1)/2*2 + 2} }, eval.False},
		"a ladder with rungs back": {5000, func(n int) []int { return []int{n / 2, n + 1} }, eval.Unknown},
	} {
		g := &graph{held: func(int) eval.Truth { return eval.False }}
		g.links = func(n int) []int {
			if links := c.links(n); links[len(links)-1] < c.nodes {
				return links
			}
			return nil
		}
		// The condition names a field at most twice for each node.
		if got := g.reaches(o, 0); got != c.want || g.reads < c.nodes || g.reads > 2*c.nodes {
			t.Errorf("%s: got %s after %d reads of %d nodes", name, got, g.reads, c.nodes)
		}
	}
}
