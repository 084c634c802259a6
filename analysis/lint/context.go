package lint

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
)

// optional returns the field if x is an int or a text of the context that the application can leave out, and else nil.
func optional(x lang.Operand) *lang.ContextField {
	if value, ok := x.(*lang.ContextValue); ok && !value.Field.Required && value.Field.Type != lang.Bool {
		return value.Field
	}
	return nil
}

func (l *linter) contextSuspects() []suspect {
	var suspects []suspect
	blanks := map[*lang.ContextField]blank{}
	for _, g := range l.guards {
		operands := operandsOf(g.atom)
		for _, x := range operands {
			f := optional(x)
			if f == nil || !g.decides() {
				continue
			}
			if blanks[f].with == nil {
				blanks[f] = blank{without: zeroed(f), with: newRewriter(keepOperand), unannounced: l.unannounced(f)}
			}
			s := suspect{guard: g, blank: blanks[f], finding: finding{zeroContext, f.Pos}, field: f}
			// A clock that must be past a stored time is safe at 0, although a negative one would open even less.
			if f.Type == lang.Int && !slices.ContainsFunc(operands, is[*lang.IntLit]) {
				s.given = &lang.Compare{Op: lang.Greater, X: x, Y: &lang.IntLit{}}
			}
			suspects = append(suspects, s)
		}
	}
	return suspects
}

func zeroed(f *lang.ContextField) *rewriter {
	zero := either[lang.Operand](f.Type == lang.Int, &lang.IntLit{}, &lang.TextLit{})
	return newRewriter(func(x lang.Operand, _ bool) lang.Operand { return either(optional(x) == f, zero, nil) })
}

// unannounced leaves out a field together with the flags that say it is there. It is nil if there are none.
func (l *linter) unannounced(f *lang.ContextField) *rewriter {
	w := zeroed(f)
	for _, g := range l.guards {
		if on, ok := g.atom.(*lang.IsOn); ok {
			if flag, ok := on.X.(*lang.ContextValue); ok && announces(flag.Field, f) {
				w.conds[on] = &lang.Const{}
			}
		}
	}
	return either(len(w.conds) > 0, w, nil)
}

// announces reports whether a flag's name says that a value is there, as has_count and countKnown do.
// Nothing else in a spec tells it from a fact of its own, such as a second factor, which can be on while the value is forgotten.
func announces(flag, f *lang.ContextField) bool {
	words := slices.DeleteFunc(wordsOf(flag.Name), func(word string) bool { return word == "is" })
	subject := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return slices.Contains(presenceWords, word) })
	return len(subject) > 0 && len(subject) < len(words) &&
		!slices.ContainsFunc(subject, func(word string) bool { return !slices.Contains(wordsOf(f.Name), word) })
}

var (
	presenceWords = []string{"has", "known", "given", "set", "present", "provided", "supplied"}
	clockWords    = []string{"now", "time", "timestamp", "clock", "date", "today", "epoch"}
	wordStart     = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func isClock(f *lang.ContextField) bool {
	return f.Type == lang.Int && slices.ContainsFunc(wordsOf(f.Name), func(word string) bool { return slices.Contains(clockWords, word) })
}

// wordsOf cuts a name such as has_count or hasCount into its words.
func wordsOf(name string) []string {
	return strings.Split(strings.ToLower(wordStart.ReplaceAllString(name, "${1}_$2")), "_")
}

func (l *linter) warnOfContext(s suspect, effect string) {
	f := s.field
	fix := fmt.Sprintf("declare it as `required %s: %s`, which refuses a transaction that leaves it out", f.Name, either(f.Type == lang.Int, "int", "text"))
	if f.Type == lang.Int && !isClock(f) {
		test := either(s.clause.Rule.Kind == lang.Deny, "not context.has_%[1]s or ...", "context.has_%[1]s and ...")
		fix = fmt.Sprintf("if 0 is a true value, as it is for a count, also pass `has_%[1]s: bool` and write `"+test+"`; "+
			"if it never is, declare it as `required %[1]s: int`, which refuses 0", f.Name)
	}
	when := ", as Transact does,"
	if flags := l.flagsNeeded(s); flags != nil {
		when = " but passes " + joined(flags) + ","
		fix = "if a flag only says that the value is there, name it `has_" + f.Name + "`; otherwise, " + fix
	}
	l.warn(s.code, s.pos, fix, "context.%s is %s if the application leaves it out%s and %s", f.Name, either(f.Type == lang.Int, "0", `""`), when, effect)
}

// flagsNeeded names the flags of the context without which the suspect's clause gives no access.
func (l *linter) flagsNeeded(s suspect) (names []string) {
	for _, g := range l.guards {
		on, ok := g.atom.(*lang.IsOn)
		if !ok || g.clause != s.clause || !is[*lang.ContextValue](on.X) {
			continue
		}
		off := newEstimate(func(atom lang.Cond) eval.Truth { return either(atom == g.atom, eval.False, eval.Unknown) })
		if off.of(s.clause.Cond) == truthOf(forbids(s.clause)) {
			names = with(names, on.X.Src().Text)
		}
	}
	return names
}
