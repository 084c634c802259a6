package lang

import (
	"fmt"
	"slices"
)

// grouping finds the lets that reach one another, by Tarjan's algorithm for strongly connected components.
type grouping struct {
	*checker
	// open holds the lets whose group is not complete yet, and place the index of each.
	open  []*let
	place map[*let]int
	// depth is, for a let whose group is complete, a bound on the length of any chain of lets that starts there.
	depth map[*let]int
	// standing is the progress of the search for cycles that never leave an object.
	standing map[*let]progress
}

// groupLets sets the Group of each recursive let, and reports forbidden cycles and overlong chains.
func (c *checker) groupLets() {
	g := grouping{checker: c, place: map[*let]int{}, depth: map[*let]int{}, standing: map[*let]progress{}}
	for _, l := range c.lets {
		if g.depth[l] == 0 {
			g.visit(l)
		}
	}
}

// visit returns the lowest place among the open lets that l reaches.
func (g *grouping) visit(l *let) int {
	place := len(g.open)
	g.limit(l, place+1)
	g.place[l], g.open = place, append(g.open, l)
	lowest := place
	for _, use := range l.uses {
		if at, seen := g.place[use.let]; !seen {
			lowest = min(lowest, g.visit(use.let))
		} else if g.depth[use.let] == 0 {
			lowest = min(lowest, at)
		}
	}
	if lowest == place {
		g.complete(g.open[place:])
		g.open = g.open[:place]
	}
	return lowest
}

func (g *grouping) complete(members []*let) {
	recursive, below := false, 0
	for _, l := range members {
		g.findStandstill(l)
		for _, use := range l.uses {
			below = max(below, g.depth[use.let])
			if g.depth[use.let] > 0 {
				continue
			}
			if recursive = true; use.under != "" {
				g.report(faultAt(use.pos, "let-cycle", "%s is defined in terms of itself under `%s`", quote(use.let.Name), use.under).
					suggest("a let can reach itself only under `and`, `or` and `some`; name the opposite, and put `not` before its uses"))
			}
		}
	}
	g.limit(members[0], below+len(members))
	var group []*Let
	for _, l := range members {
		g.depth[l] = below + len(members)
		group = append(group, l.Let)
	}
	if recursive {
		slices.SortStableFunc(group, func(a, b *Let) int { return a.Pos.compare(b.Pos) })
		shared := &LetGroup{group}
		for _, l := range group {
			l.Group = shared
		}
	}
}

// findStandstill reports the cycles from l that pass no look-up or layer, and so ask the same question again.
func (g *grouping) findStandstill(l *let) {
	if g.standing[l] != unvisited {
		return
	}
	g.standing[l] = visiting
	for _, use := range l.uses {
		switch {
		case use.elsewhere:
		case g.standing[use.let] == visiting:
			g.report(faultAt(use.pos, "let-cycle", "%s is defined in terms of itself: the lets form a cycle", quote(use.let.Name)).
				suggest("a let can reach itself only on another object, through a look-up or a layer"))
		default:
			g.findStandstill(use.let)
		}
	}
	g.standing[l] = visited
}

func (g *grouping) limit(l *let, chain int) {
	if chain > maxLetDepth {
		g.stop(l.Pos, fmt.Sprintf("this let is in a chain of more than the limit of %d lets, each using the next", maxLetDepth), "")
	}
}
