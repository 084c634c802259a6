//go:build !race

// The race detector objects to closing a channel that is being sent on, which is how a search is stopped.

package sat

import (
	"context"
	"errors"
	"testing"
	"time"
)

// pigeons says that n+1 pigeons sit alone in n holes, which takes a solver exponential time to refute.
func pigeons(c *Circuit, n int) Formula {
	var rules []Formula
	sitters := make([][]Formula, n)
	for range n + 1 {
		var choices []Formula
		for hole := range n {
			sits := c.Var()
			rules = append(rules, c.Implies(sits, c.Or(sitters[hole]...).Not()))
			choices, sitters[hole] = append(choices, sits), append(sitters[hole], sits)
		}
		rules = append(rules, c.Or(choices...))
	}
	return c.And(rules...)
}

func TestASearchEndsWithItsContext(t *testing.T) {
	var c Circuit
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if got, err := c.Solve(ctx, pigeons(&c, 20)); got != nil || !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("got %v, %v; want the deadline's error", got, err)
	}
	if got, err := c.Solve(t.Context(), pigeons(&c, 5)); got != nil || err != nil {
		t.Fatalf("the next search gave %v, %v; want no solution and no error", got, err)
	}
}

// gophersat's own simplification takes minutes for either of these, and looks at no deadline meanwhile.
func TestLongChainsAndLongClausesEndInTime(t *testing.T) {
	var c Circuit
	chain, wide := []Formula{c.Var()}, []Formula{}
	for range 200_000 {
		chain, wide = append(chain, c.Var()), append(wide, c.Var())
	}
	rules := []Formula{chain[len(chain)-1], c.Or(wide...)}
	for i := range len(chain) - 1 {
		rules = append(rules, c.Implies(chain[i+1], chain[i]))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	if got, err := c.Solve(ctx, c.And(append(rules, chain[0].Not())...)); got != nil || err != nil || ctx.Err() != nil {
		t.Fatalf("got %v, %v; want no solution, in time", got, err)
	}
}
