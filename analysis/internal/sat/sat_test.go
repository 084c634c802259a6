package sat

import (
	"math/bits"
	"math/rand/v2"
	"sync"
	"testing"
)

// table is a formula over six variables, with its value under each of their 64 assignments.
type table struct {
	formula Formula
	rows    uint64
}

func randomTables(c *Circuit, rng *rand.Rand) (variables, all []table) {
	for v := range 6 {
		var rows uint64
		for row := range 64 {
			rows |= uint64(row>>v&1) << row
		}
		variables = append(variables, table{c.Var(), rows})
	}
	all = append([]table{{False, 0}}, variables...)
	pick := func() table {
		t := all[rng.IntN(len(all))]
		if rng.IntN(2) == 0 {
			return table{t.formula.Not(), ^t.rows}
		}
		return t
	}
	for range 60 {
		x, y, z := pick(), pick(), pick()
		all = append(all, []table{
			{c.And(x.formula, y.formula, z.formula), x.rows & y.rows & z.rows},
			{c.Or(x.formula, y.formula), x.rows | y.rows},
			{c.Iff(x.formula, y.formula), ^(x.rows ^ y.rows)},
			{c.If(x.formula, y.formula, z.formula), x.rows&y.rows | ^x.rows&z.rows},
		}[rng.IntN(4)])
	}
	return variables, all
}

// The goroutines also show that solves can be asked for at the same time.
func TestSolveAgreesWithTruthTables(t *testing.T) {
	var wg sync.WaitGroup
	for seed := range uint64(100) {
		wg.Go(func() {
			var c Circuit
			variables, all := randomTables(&c, rand.New(rand.NewPCG(seed, 0)))
			for i, want := range all {
				got, err := c.Solve(t.Context(), want.formula)
				if err != nil || (got != nil) != (want.rows != 0) {
					t.Errorf("seed %d, formula %d has %d solutions: got %v, %v", seed, i, bits.OnesCount64(want.rows), got, err)
				}
				if got != nil && want.rows>>rowOf(got, variables)&1 == 0 {
					t.Errorf("seed %d, formula %d: the assignment is no solution", seed, i)
				}
			}
		})
	}
	wg.Wait()
}

func rowOf(a *Assignment, variables []table) (row int) {
	for v, variable := range variables {
		if a.Holds(variable.formula) {
			row |= 1 << v
		}
	}
	return row
}

func TestFormulasBuiltAlikeAreEqual(t *testing.T) {
	var c Circuit
	x, y := c.Var(), c.Var()
	for name, pair := range map[string][2]Formula{
		"order":         {c.And(x, y), c.And(y, True, x, y)},
		"de Morgan":     {c.Or(x, y).Not(), c.And(x.Not(), y.Not())},
		"contradiction": {c.And(x, y, x.Not()), False},
		"nothing":       {c.And(), True},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s: %d and %d differ", name, pair[0], pair[1])
		}
	}
}
