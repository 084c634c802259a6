package logic

import (
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
)

// Rank is something that can come before or after its like.
type Rank Term

var before = &Symbol{}

// Rank returns a new Rank.
func (t *Theory) Rank() Rank { return Rank(t.Apply(&Symbol{})) }

// Before says that x comes before y. All that is known of that is that it goes round in no circle.
func (t *Theory) Before(x, y Rank) sat.Formula {
	if x == y {
		return sat.False
	}
	return t.Holds(before, Term(x), Term(y))
}

// forbidCircles takes out one rank after the other, the least linked first, and lets whatever comes before it
// come before whatever comes after it. A circle thus shrinks until it is plain to see. Solvers find this far
// easier than numbering the ranks.
func (q *Query) forbidCircles() {
	t, earlier, later := q.theory, map[Rank][]Rank{}, map[Rank][]Rank{}
	var ranks []Rank
	link := func(x, y Rank) {
		if !slices.Contains(later[x], y) {
			later[x], earlier[y] = append(later[x], y), append(earlier[y], x)
		}
	}
	for _, atom := range q.atoms {
		if atom.Symbol == before {
			link(Rank(atom.Args[0]), Rank(atom.Args[1]))
			ranks = append(ranks, Rank(atom.Args[0]))
		}
	}
	slices.Sort(ranks)
	for ranks = slices.Compact(ranks); len(ranks) > 0 && !q.GaveUp(); {
		via := slices.MinFunc(ranks, func(x, y Rank) int { return len(earlier[x])*len(later[x]) - len(earlier[y])*len(later[y]) })
		isVia := func(x Rank) bool { return x == via }
		for _, x := range earlier[via] {
			later[x] = slices.DeleteFunc(later[x], isVia)
			for _, y := range later[via] {
				if q.required = append(q.required, t.Or(t.Before(x, via).Not(), t.Before(via, y).Not(), t.Before(x, y))); x != y {
					link(x, y)
				}
			}
		}
		for _, y := range later[via] {
			earlier[y] = slices.DeleteFunc(earlier[y], isVia)
		}
		ranks = slices.DeleteFunc(ranks, isVia)
	}
}
