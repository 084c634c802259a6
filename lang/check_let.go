package lang

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// let is a Let with what the checker knows about it.
type let struct {
	*Let
	syntax *syntax.Let
	home   *object
	uses   []letUse
	// depth is the length of the longest chain of lets that starts here.
	depth   int
	walking progress
}

type letUse struct {
	pos Pos
	let *let
}

// newLet puts a let in line to be checked. A use needs nothing but the pointer, so chains cost no stack.
func (c *checker) newLet(o *object, s *syntax.Let, topLevel bool) *let {
	l := &let{Let: &Let{Decl: c.decl(s.Span, s.Name), Object: o.Object, TopLevel: topLevel}, syntax: s, home: o}
	c.spend(l.Pos, 2*partCost+len(l.Doc)/4)
	o.Lets = append(o.Lets, l.Let)
	c.lets = append(c.lets, l)
	return l
}

// topLet returns an object's copy of a top-level let.
func (c *checker) topLet(o *object, s *syntax.Let) *let {
	if o.topLets[s.Name.Text] == nil {
		o.topLets[s.Name.Text] = c.newLet(o, s, true)
	}
	return o.topLets[s.Name.Text]
}

func (c *checker) checkLets() {
	checked, used := 0, map[*syntax.Let]bool{}
	catchUp := func() {
		for ; checked < len(c.lets); checked++ {
			l := c.lets[checked]
			used[l.syntax] = true
			l.Cond = (&scope{checker: c, object: l.home, topLevel: l.TopLevel, let: l}).or(l.syntax.Cond)
		}
	}
	catchUp()
	for _, decl := range c.policy.Lets {
		if s := c.topLets[decl.Name]; !used[s] {
			c.topLet(c.nowhere, s)
		}
	}
	catchUp()
	for _, l := range c.lets {
		c.measure(l, 1)
	}
	for _, o := range c.objects {
		slices.SortFunc(o.Lets, func(a, b *Let) int { return a.Pos.compare(b.Pos) })
	}
}

// measure finds cycles and overlong chains. Above is the length of the chain that has led to l.
func (c *checker) measure(l *let, above int) {
	if l.walking == unvisited && above <= maxLetDepth {
		l.walking = visiting
		for _, use := range l.uses {
			if use.let.walking == visiting {
				c.errorf(use.pos, "let-cycle", "%s is defined in terms of itself: the lets form a cycle", quote(use.let.Name))
				continue
			}
			c.measure(use.let, above+1)
			l.depth = max(l.depth, use.let.depth)
		}
		l.depth++
		l.walking = visited
	}
	if above > maxLetDepth || l.depth > maxLetDepth {
		c.stop(l.Pos, fmt.Sprintf("this let is in a chain of more than the limit of %d lets, each using the next", maxLetDepth), "")
	}
}
