package lang

import (
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// Draft is what an editor can know about a spec that may be half written. It holds declarations only:
// its objects have no clauses or actions, its lets no condition, and a faulty type is 0.
type Draft struct {
	Context []*ContextField
	Objects []*Object
	// Lets declares the top-level lets.
	Lets []Decl
	// Uses leads from the position of a name to that of its declaration.
	Uses map[Pos]Pos
}

// LoadDraft reads as much of a spec as it can. [Load] tells what is wrong with it.
func LoadDraft(src []byte) *Draft {
	text, _ := syntax.Decode(src)
	c := newChecker("", syntax.Parse(text))
	c.uses = map[Pos]Pos{}
	_ = c.run(c.spec)
	for _, o := range c.policy.Objects {
		o.Clauses = nil
		o.Lets = slices.DeleteFunc(o.Lets, func(let *Let) bool { return let.Inherited })
		for _, let := range o.Lets {
			let.Cond = nil
		}
	}
	return &Draft{c.policy.Context, c.policy.Objects, c.policy.Lets, c.uses}
}
