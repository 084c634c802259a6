package lang_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func format(t testing.TB, src string) string {
	t.Helper()
	out, err := lang.Format("spec.acp", []byte(src))
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, src)
	}
	return string(out)
}

func TestCourseIsFormatted(t *testing.T) {
	if src := string(course(t)); format(t, src) != src {
		t.Errorf("got:\n%s", format(t, src))
	}
}

func TestFormat(t *testing.T) {
	const messy = `

  //top
policy   p  bucket "b"   // why


context{mfa :bool}
object A at"a/{a}" { // opens

  role x,y // roles
  title:register // a longer line
      m : map of map{ f:set
  g: set }at "k"
  // about the rule
  allow read , update m [ * k ] . f
  // within
  if not(x or(y))and a in[
  "p", // first
  "q"

  // before the bracket
  ] or A ( a ) . x


  // last

}
object B at "b":map{
f:set}{  }
test "t"{given A("a").x=["u"]|[ ]
"u"can read A("a")} // closes
// the end`
	const want = `//top
policy p bucket "b" // why

context { mfa: bool }
object A at "a/{a}" { // opens
	role x, y       // roles
	title: register // a longer line
	m: map of map {
		f: set
		g: set
	} at "k"
	// about the rule
	allow read, update m[*k].f
		// within
		if not (x or (y)) and a in [
			"p", // first
			"q"

			// before the bracket
		] or A(a).x

	// last
}
object B at "b": map {
	f: set
} {}
test "t" {
	given A("a").x = ["u"] | []
	"u" can read A("a")
} // closes
// the end
`
	if got := format(t, messy); got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestOnlyFaultsOfSyntaxStopFormat(t *testing.T) {
	if got, want := format(t, "policy p\nallow  read if  nobody"), "policy p\nallow read if nobody\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if out, err := lang.Format("", []byte("policy p\nallow read if")); out != nil || faults(t, err)[0].Code != "syntax" {
		t.Errorf("got %q, %v", out, err)
	}
}

var tokenPattern = regexp.MustCompile(`//.*|"(?:[^"\\]|\\.)*"|-?\w+|[=!<>]=|\S|\n`)

// scramble lays a spec out at random, with numbered comments wherever a line may break.
func scramble(random *rand.Rand, src string) string {
	var out strings.Builder
	comments := 0
	lineBreak := func() {
		for {
			if random.IntN(3) == 0 {
				comments++
				fmt.Fprintf(&out, " // %d \" { ) if", comments)
			}
			out.WriteString("\n")
			if random.IntN(2) == 0 {
				return
			}
		}
	}
	depth, before := 0, ""
	for _, token := range tokenPattern.FindAllString(src, -1) {
		mayBreak := depth > 0 || slices.Contains([]string{",", "==", "in", "and", "or", "not", "|", "{"}, before) ||
			slices.Contains([]string{"if", "and", "or", "}"}, token)
		switch {
		case token == "\n" && strings.HasPrefix(before, "//"):
			out.WriteString("\n")
		case token == "\n" && before == "{" && random.IntN(2) == 0:
			continue
		case token == "\n":
			lineBreak()
		default:
			if mayBreak && random.IntN(4) == 0 {
				lineBreak()
			}
			out.WriteString([]string{" ", "  ", "\t"}[random.IntN(3)] + token)
		}
		if !strings.HasPrefix(token, "//") && token[0] != '"' {
			depth += strings.Count(token, "(") + strings.Count(token, "[") - strings.Count(token, ")") - strings.Count(token, "]")
		}
		before = token
	}
	return out.String()
}

// checkFormat compares a spec that loads with its formatted self.
func checkFormat(t *testing.T, src string, before *lang.Policy) {
	t.Helper()
	out := format(t, src)
	if again := format(t, out); again != out {
		t.Fatalf("formatting\n%s\ngives\n%s\nand then\n%s", src, out, again)
	}
	after := load(t, out)
	if describe(before) != describe(after) {
		t.Fatalf("formatting\n%s\nchanges its meaning or its docs:\n%s", src, out)
	}
	sameComment := func(a, b lang.Comment) bool { return a.Text == b.Text && a.Trailing == b.Trailing }
	if !slices.EqualFunc(before.Comments, after.Comments, sameComment) {
		t.Fatalf("formatting\n%s\nchanges its comments:\n%s", src, out)
	}
}

func TestFormatKeepsMeaningAndComments(t *testing.T) {
	for seed := range uint64(50) {
		src := specgen.Spec(seed, everything)
		if seed%8 == 0 {
			src = string(course(t))
		}
		src = scramble(rand.New(rand.NewPCG(seed, 1)), src)
		checkFormat(t, src, load(t, src))
	}
}
