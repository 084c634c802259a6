// Package specgen makes random valid specs, states and requests for property tests.
// The same seed always gives the same result.
//
// Users, ids, keys and values all come from Texts, so that they often coincide.
package specgen

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// Texts and Ints are the only literals in a generated spec.
var (
	Texts = []string{"a", "b"}
	Ints  = []int64{-1, 0, 1}
)

// Size bounds a spec. Objects, Fields and Rules must be at least 1.
type Size struct {
	Objects int
	// IDs, Fields, Roles and Layers are limits for each object. IDs is at most 3.
	IDs, Fields, Roles, Layers int
	// Context, Lets, Rules and Claims are limits for the whole spec.
	Context, Lets, Rules, Claims int
	// Nesting is how deep maps go, and Depth how deep conditions go.
	Nesting, Depth int
	// Groups adds quantifiers, recursive lets, trees, `self`, `has` and actions.
	// Life adds created objects, creator roles, stored role names and required context.
	Groups, Life bool
}

// Small specs have few enough states to try them all. Large ones use the whole language at once.
var (
	Small = Size{Objects: 2, IDs: 1, Fields: 2, Roles: 1, Layers: 1, Context: 1, Lets: 1, Rules: 3, Claims: 1, Nesting: 1, Depth: 1}
	Large = Size{Objects: 4, IDs: 2, Fields: 5, Roles: 2, Layers: 2, Context: 3, Lets: 6, Rules: 24, Nesting: 2, Depth: 2}
)

// Spec returns the text of a valid spec, with no tests. Its claims may or may not hold.
func Spec(seed uint64, size Size) string { return generate(seed, size).text() }

// Pair returns Spec(seed, size), and the same spec with one rule added, dropped or replaced.
func Pair(seed uint64, size Size) (before, after string) {
	g := generate(seed, size)
	before = g.text()
	edit := g.IntN(3)
	if edit != 0 {
		i := g.IntN(len(g.rules))
		g.rules = slices.Delete(g.rules, i, i+1)
	}
	if edit != 1 {
		g.rules = append(g.rules, g.rule(g.decidingKind()))
	}
	return before, g.text()
}

// dice adds the throws that every generator here needs.
type dice struct{ *rand.Rand }

func newDice(seed uint64) dice { return dice{rand.New(rand.NewPCG(seed, 0))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

// upTo favours large results, which make for richer specs.
func (d dice) upTo(limit int) int { return max(d.IntN(limit+1), d.IntN(limit+1)) }

func pick[T any](d dice, items ...T) T { return items[d.IntN(len(items))] }

type generator struct {
	dice
	size    Size
	objects []*object
	context []contextField
	// topLets names the top-level lets made so far. A let uses only earlier ones and those of its group.
	topLets             []string
	lets, rules, claims []item
	names               int
}

// item is a let or a rule, at top level if it is in no object.
type item struct {
	in   *object
	text string
}

func generate(seed uint64, size Size) *generator {
	g := &generator{dice: newDice(seed), size: size}
	for range g.upTo(size.Context) {
		g.context = append(g.context, g.contextField())
	}
	for range 1 + g.upTo(size.Objects-1) {
		g.objects = append(g.objects, g.object())
	}
	for range g.upTo(size.Lets) {
		if size.Groups && g.oneIn(2) {
			g.lets = append(g.lets, g.recursiveLets()...)
		} else {
			g.lets = append(g.lets, g.let())
		}
	}
	for range 1 + g.upTo(size.Rules-1) {
		g.rules = append(g.rules, g.rule(g.decidingKind()))
	}
	for range size.Claims {
		g.claims = append(g.claims, g.rule(pick(g.dice, "never", "always")))
	}
	return g
}

func (g *generator) decidingKind() string {
	if g.oneIn(5) {
		return "deny"
	}
	return "allow"
}

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) text() string {
	var out strings.Builder
	out.WriteString("policy random\n")
	if len(g.context) > 0 {
		out.WriteString("\ncontext {\n")
		for _, field := range g.context {
			fmt.Fprintf(&out, "\t%s%s: %s\n", field.required, field.name, field.scalar)
		}
		out.WriteString("}\n")
	}
	items := func(in *object, indent string) {
		for _, it := range slices.Concat(g.lets, g.rules, g.claims) {
			if it.in == in {
				out.WriteString(indent + it.text + "\n")
			}
		}
	}
	items(nil, "")
	for _, o := range g.objects {
		out.WriteString("\n" + o.header())
		items(o, "\t")
		out.WriteString("}\n")
	}
	return out.String()
}
