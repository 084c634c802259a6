package lint

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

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
	blanks, flags := map[*lang.ContextField]blank{}, l.contextFlags()
	for _, g := range l.guards {
		operands := operandsOf(g.atom)
		for _, x := range operands {
			f := optional(x)
			if f == nil || !g.decides() {
				continue
			}
			if blanks[f].with == nil {
				blanks[f] = blank{without: zeroed(f), with: newRewriter(keepOperand), unannounced: unannounced(f, flags)}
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

// contextFlag is a bool of the context, with the atoms that ask for it.
type contextFlag struct {
	atoms []lang.Cond
	// alone is set if it decides some request for which no optional value is read.
	alone bool
}

func (l *linter) contextFlags() map[*lang.ContextField]contextFlag {
	readsValue := map[*lang.Action]bool{}
	for _, g := range l.guards {
		if g.decides() && slices.ContainsFunc(operandsOf(g.atom), func(x lang.Operand) bool { return optional(x) != nil }) {
			for _, a := range g.actions {
				readsValue[a] = true
			}
		}
	}
	flags := map[*lang.ContextField]contextFlag{}
	for _, g := range l.guards {
		if on, ok := g.atom.(*lang.IsOn); ok && g.decides() {
			if value, ok := on.X.(*lang.ContextValue); ok {
				flag := flags[value.Field]
				alone := slices.ContainsFunc(g.actions, func(a *lang.Action) bool { return !readsValue[a] })
				flags[value.Field] = contextFlag{append(flag.atoms, on), flag.alone || alone}
			}
		}
	}
	return flags
}

// unannounced leaves out a field together with the flags that say it is there. It is nil if there are none.
func unannounced(f *lang.ContextField, flags map[*lang.ContextField]contextFlag) *rewriter {
	w := zeroed(f)
	for field, flag := range flags {
		if announces(field, flag, f) {
			for _, atom := range flag.atoms {
				w.conds[atom] = &lang.Const{}
			}
		}
	}
	return either(len(w.conds) > 0, w, nil)
}

// announces guesses whether a flag is passed only along with a value. One that is a fact of its own,
// such as a second factor, can be on while the value is forgotten.
func announces(flag *lang.ContextField, use contextFlag, f *lang.ContextField) bool {
	name := wordsOf(flag.Name)
	switch {
	case !slices.ContainsFunc(wordsOf(f.Name), func(word string) bool { return !slices.Contains(name, word) }):
		return true
	case isClock(f):
		return clockWords.MatchString(strings.Join(name, " "))
	}
	return !use.alone && !loginWords.MatchString(strings.Join(name, " "))
}

var (
	clockWords = regexp.MustCompile(`\b(now|time|timestamp|clock|date|today|epoch)\b`)
	loginWords = regexp.MustCompile(`\b(mfa|otp|totp|sso|factor|vpn|tls|sudo|admin)\b`)
	wordStart  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func isClock(f *lang.ContextField) bool {
	return f.Type == lang.Int && clockWords.MatchString(strings.Join(wordsOf(f.Name), " "))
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
	l.warn(s.code, s.pos, fix,
		"context.%s is %s if the application leaves it out, as Transact does, and %s", f.Name, either(f.Type == lang.Int, "0", `""`), effect)
}
