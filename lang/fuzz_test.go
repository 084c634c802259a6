package lang_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

// checkDiagnostics wants each diagnostic to point into the text, and to be one line that is safe to print.
func checkDiagnostics(t *testing.T, src []byte, err error) {
	t.Helper()
	text, _ := lang.Decode("", src)
	lines := strings.Split(text, "\n")
	for _, d := range faults(t, err) {
		if d.Pos.Line < 1 || d.Pos.Line > len(lines) || d.Pos.Col < 1 || d.Pos.Col > utf8.RuneCountInString(lines[d.Pos.Line-1])+1 {
			t.Errorf("%v is outside the text", d)
		}
		unsafe := func(r rune) bool { return unicode.IsControl(r) && r != '\t' || unicode.Is(unicode.Bidi_Control, r) }
		if said := d.Message + d.Suggestion; d.Code == "" || d.Message == "" || !utf8.ValidString(said) || strings.ContainsFunc(said, unsafe) {
			t.Errorf("%#v is not fit to print", d)
		}
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(course(f))
	f.Add(fmt.Appendf(nil, school, "allow assign marks[*x][user] only [1] if Group.Course.running"))
	for seed := range uint64(8) {
		f.Add([]byte(specgen.Spec(seed, specgen.Small)))
	}
	faulty, _ := filepath.Glob("../golden/errors/*.acp")
	for _, name := range faulty {
		src, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(src)
	}
	f.Fuzz(checkLoad)
}

func checkLoad(t *testing.T, src []byte) {
	lang.LoadDraft(src)
	if p, err := lang.Load("spec.acp", src); err != nil {
		checkDiagnostics(t, src, err)
	} else {
		checkFormat(t, string(src), p)
	}
}

// FuzzEdit moves whole tokens about in valid specs, which reaches further into the checker than changing bytes does.
func FuzzEdit(f *testing.F) {
	for seed := range uint8(30) {
		f.Add(seed, uint16(seed)*97, uint16(seed)*31, uint16(seed)*211, uint16(seed)*13)
	}
	specs := [][]string{tokenPattern.FindAllString(string(course(f)), -1)}
	for seed := range uint64(7) {
		specs = append(specs, tokenPattern.FindAllString(specgen.Spec(seed, everything), -1))
	}
	f.Fuzz(func(t *testing.T, which uint8, to1, from1, to2, from2 uint16) {
		tokens := append([]string(nil), specs[int(which)%len(specs)]...)
		at := func(i uint16) *string { return &tokens[int(i)%len(tokens)] }
		*at(to1) = *at(from1)
		if which&0x80 != 0 {
			*at(to2) += " " + *at(from2)
		}
		checkLoad(t, []byte(strings.Join(tokens, " ")))
	})
}

func FuzzParseRequest(f *testing.F) {
	f.Add(`"t" can assign Result("a", "s").points["1"] 7`)
	f.Add(`given Exercise("a").assistant = ["ann"] | []`)
	f.Add(`context.mfa = true`)
	p := load(f, string(course(f)))
	f.Fuzz(func(t *testing.T, text string) {
		if request, err := p.ParseRequest("", text); err != nil {
			checkDiagnostics(t, []byte(text), err)
		} else if request.User == "" || len(request.IDs) != len(request.Object.IDs) || len(request.Keys) != request.Node.KeyCount() {
			t.Errorf("incomplete request %s", showStep(request))
		}
		if _, err := p.ParseGiven("", text); err != nil {
			checkDiagnostics(t, []byte(text), err)
		}
	})
}
