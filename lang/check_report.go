package lang

import (
	"fmt"
	"iter"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// The checker's limits. Those on the text itself are in package syntax.
const (
	maxTypeDepth = 32
	maxLayers    = 64
	maxLetDepth  = 1000
	// Each quantifier multiplies the work of those within it.
	maxQuantifiers = 8
	maxKeySize     = 1000
	maxFaults      = 1000

	// A short spec can stand for a vast model, since rules multiply with objects, targets, fields and layers.
	// So all work is counted, in units of about 16 bytes of model.
	maxWork  = 5_000_000
	partCost = 10

	// maxGuesses bounds how many letters are compared in search of near names.
	maxGuesses = 20_000_000
)

// reporter gathers diagnostics, and counts work.
type reporter struct {
	name    string
	faults  Diagnostics
	seen    map[Pos]bool
	work    int
	guesses int
}

// giveUp is the panic that ends a check at a limit.
type giveUp struct{}

// run calls check and returns what it reported.
func (r *reporter) run(check func()) (err error) {
	defer func() {
		if p := recover(); p != nil && p != (giveUp{}) {
			panic(p)
		}
		if len(r.faults) > 0 {
			slices.SortStableFunc(r.faults, func(a, b Diagnostic) int { return a.Pos.compare(b.Pos) })
			err = r.faults
		}
	}()
	check()
	return nil
}

// fault is a diagnostic that may or may not be reported.
type fault struct {
	pos        Pos
	code       string
	message    string
	suggestion string
	// A fault about an unknown word has the names that it might be a slip for.
	word  string
	known iter.Seq[string]
}

func faultAt(pos Pos, code, format string, args ...any) *fault {
	return &fault{pos: pos, code: code, message: fmt.Sprintf(format, args...)}
}

func (f *fault) suggest(format string, args ...any) *fault {
	f.suggestion = fmt.Sprintf(format, args...)
	return f
}

// near prefers "did you mean" to the fault's suggestion, if one of the known names is close to word.
func (f *fault) near(word string, known iter.Seq[string]) *fault {
	f.word, f.known = word, known
	return f
}

// report keeps the first fault at each position: a rule is checked once for each of its objects and targets.
func (r *reporter) report(f *fault) {
	if r.seen[f.pos] {
		return
	}
	r.seen[f.pos] = true
	if f.known != nil {
		if guess := r.guess(f.word, f.known); guess != "" {
			f.suggestion = guess
		}
	}
	r.faults = append(r.faults, Diagnostic{File: r.name, Pos: f.pos, Code: f.code, Message: f.message, Suggestion: f.suggestion})
	if len(r.faults) >= maxFaults {
		r.stop(f.pos, fmt.Sprintf("the check stops at the limit of %d errors", maxFaults), "")
	}
}

func (r *reporter) guess(word string, known iter.Seq[string]) string {
	var names []string
	for name := range known {
		if r.guesses += (len(word) + 8) * (len(name) + 8); r.guesses > maxGuesses {
			return ""
		}
		names = append(names, name)
	}
	return syntax.DidYouMean(word, slices.Values(names))
}

func (r *reporter) errorf(pos Pos, code, format string, args ...any) {
	r.report(faultAt(pos, code, format, args...))
}

func (r *reporter) spend(pos Pos, work int) {
	if r.work += work; r.work > maxWork {
		r.stop(pos, "the spec passes the limit on its size once rules, lets and layers are applied to each object",
			"give top-level rules a target, or split the spec")
	}
}

func (r *reporter) stop(pos Pos, message, suggestion string) {
	r.faults = append(r.faults, Diagnostic{File: r.name, Pos: pos, Code: "limit", Message: message, Suggestion: suggestion})
	panic(giveUp{})
}

func (p Pos) compare(other Pos) int { return syntax.Pos(p).Compare(syntax.Pos(other)) }

func start(node syntax.Span) Pos { return Pos(node.Start()) }

func quote(text string) string { return syntax.Quote(text) }

// namesOf lists the names of some declarations.
func namesOf[T interface{ declaration() Decl }](list []T) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, item := range list {
			if !yield(item.declaration().Name) {
				return
			}
		}
	}
}

func (d Decl) declaration() Decl { return d }

func concat(lists ...iter.Seq[string]) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, list := range lists {
			for name := range list {
				if !yield(name) {
					return
				}
			}
		}
	}
}

func words(list ...string) iter.Seq[string] { return slices.Values(list) }
