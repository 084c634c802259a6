package lang

import (
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// let is a Let with what the checker knows about it.
type let struct {
	*Let
	// syntax is nil for an Inherited let.
	syntax *syntax.Let
	home   *object
	uses   []letUse
}

type letUse struct {
	pos Pos
	let *let
	// elsewhere is set if the use goes through a look-up or a layer, and under is as in scope.
	elsewhere bool
	under     string
}

// newLet puts a let in line to be checked. A use needs nothing but the pointer, so chains cost no stack.
func (c *checker) newLet(o *object, s *syntax.Let, topLevel bool) *let {
	return c.addLet(&let{Let: &Let{Decl: c.decl(s.Span, s.Name), Object: o.Object, TopLevel: topLevel}, syntax: s, home: o})
}

func (c *checker) addLet(l *let) *let {
	c.spend(l.Pos, 2*partCost+len(l.Doc)/4)
	l.home.Lets = append(l.home.Lets, l.Let)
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
			s := &scope{checker: c, object: l.home, topLevel: l.TopLevel, let: l}
			if l.Inherited {
				l.Cond = s.inheritedCond()
			} else {
				l.Cond = s.or(l.syntax.Cond)
			}
		}
	}
	catchUp()
	for _, decl := range c.policy.Lets {
		if s := c.topLets[decl.Name]; !used[s] {
			c.topLet(c.nowhere, s)
		}
	}
	catchUp()
	c.groupLets()
	for _, o := range c.objects {
		slices.SortFunc(o.Lets, func(a, b *Let) int { return a.Pos.compare(b.Pos) })
	}
}
