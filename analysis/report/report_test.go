package report

import (
	"fmt"
	"html"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func load(t *testing.T, name, src string) *lang.Policy {
	t.Helper()
	policy, err := lang.Load(name, []byte(src))
	if err != nil {
		t.Fatalf("%v\n%s", err, src)
	}
	return policy
}

func read(t *testing.T, file string) string {
	t.Helper()
	content, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func withEverything(size specgen.Size) specgen.Size {
	size.Groups, size.Life = true, true
	return size
}

func TestTheSTATSSheetIsFresh(t *testing.T) {
	policy := load(t, "stats.acp", read(t, "../../specs/stats.acp"))
	if string(Markdown(t.Context(), policy)) != read(t, "../../examples/stats/sheet.md") {
		t.Error("examples/stats/sheet.md is out of date: run go generate ./analysis/report")
	}
}

// flat puts a statement on one line, with its list in brackets.
func flat(s statement) string {
	if s.Parts == nil {
		return markdownPhrase(s.Words)
	}
	parts := make([]string, len(s.Parts))
	for i, part := range s.Parts {
		parts[i] = flat(part)
	}
	return markdownPhrase(s.Words) + " [" + strings.Join(parts, "; ") + "]"
}

// Each rule in the file has the words for its condition as its doc comment.
func TestWords(t *testing.T) {
	for _, file := range []string{"words.acp", "tree_words.acp"} {
		checkWords(t, load(t, file, read(t, "testdata/"+file)))
	}
}

func checkWords(t *testing.T, policy *lang.Policy) {
	t.Helper()
	o := policy.Objects[len(policy.Objects)-1]
	if len(o.Clauses) == 0 {
		t.Fatal("no rules")
	}
	for _, c := range o.Clauses {
		if got := flat(speaker{o, c.Node}.cond(c.Cond, true)); got != c.Rule.Doc {
			t.Errorf("%s\ngot  %s\nwant %s", c.Rule.Text, got, c.Rule.Doc)
		}
	}
}

const hostile = "<script>x</script> </td> | `a` [b](javascript:c) ![d](e) *f* &amp; \\| http://g.example \u202e\x1b[0m"

func hostileSpec(t *testing.T) *lang.Policy {
	comment := strings.NewReplacer("\u202e", "", "\x1b", "").Replace(hostile)
	return load(t, "<b>`|.acp", strings.NewReplacer("COMMENT", comment, "STRING", fmt.Sprintf("%+q", hostile)).Replace(`
		// # COMMENT
		//
		//     1. COMMENT
		policy p
		// `+"```"+`
		object end at STRING {
			// COMMENT
			role style // accept ungrantable-role: COMMENT
			// COMMENT
			f: mvregister
			// COMMENT
			allow read, assign if style and f == STRING
			never read if f == STRING
			allow grant
			g: map of mvregister
			allow delete g[*]
		}
		test STRING {
			STRING can never grant end.style STRING
			STRING can never assign end.g[STRING] STRING
		}`))
}

func TestSpecTextStaysTextInHTML(t *testing.T) {
	page := string(HTML(t.Context(), hostileSpec(t)))
	for _, markup := range []string{"<script", "<b>", "</td> |", "\u202e", "\x1b"} {
		if strings.Contains(page, markup) {
			t.Errorf("the page has %q", markup)
		}
	}
	if got := strings.Count(html.UnescapeString(page), "<script>x</script> </td>"); got < 10 {
		t.Errorf("the text appears only %d times", got)
	}
	checkLinks(t, page)
}

func checkLinks(t *testing.T, page string) {
	t.Helper()
	for _, link := range regexp.MustCompile(`(?:href|src)="([^"]*)"`).FindAllStringSubmatch(page, -1) {
		if id, inPage := strings.CutPrefix(link[1], "#"); !inPage || !strings.Contains(page, `id="`+id+`"`) {
			t.Errorf("the link %s leads nowhere in the page", link[1])
		}
	}
}

func TestSpecTextStaysTextInMarkdown(t *testing.T) {
	escaped, ours := regexp.MustCompile(`\\[[:punct:]]`), regexp.MustCompile("`[^`]+`|</?(b|br|sup|code|ul|li)>|&nbsp;|```")
	sheet := string(Markdown(t.Context(), hostileSpec(t)))
	for line := range strings.Lines(sheet) {
		if strings.HasPrefix(line, "    ") && !strings.Contains(line, "1.") {
			continue // The counterexample is a code block.
		}
		bare := ours.ReplaceAllString(escaped.ReplaceAllString(line, ""), "")
		if regexp.MustCompile("<|&|\\]\\(|://|\\*f|\u202e|\x1b|^# .*script|^ *1\\.").MatchString(bare) ||
			strings.HasPrefix(line, "|") && strings.Count(bare, "|") != 5 {
			t.Errorf("markup gets through in %s", line)
		}
	}
	if fences := strings.Count(sheet, "\n```"); fences != 2 {
		t.Errorf("%d fences, want only the graph's", fences)
	}
}

func TestTablesLeaveOutNoDeny(t *testing.T) {
	for seed := range uint64(40) {
		for _, o := range load(t, "random.acp", specgen.Spec(seed, withEverything(specgen.Large))).Objects {
			var listed []way
			for _, g := range tableOf(o) {
				for _, r := range g.Rows {
					listed = append(listed, r.Denies...)
				}
			}
			for _, a := range o.Actions {
				if len(a.Allows) > 0 && len(a.Denies) > 0 && (a.Node == nil || len(a.Node.Children()) > 0 || !a.Node.Type.IsMap()) &&
					!slices.ContainsFunc(listed, func(w way) bool { return w.Line == a.Denies[0].Rule.Pos.Line }) {
					t.Errorf("seed %d: %s is not in the table of %s", seed, a.Denies[0].Rule.Text, o.Name)
				}
			}
		}
	}
}

func TestBoxesLieApartAndBeneathTheirLayers(t *testing.T) {
	size := withEverything(specgen.Small)
	size.Objects, size.Layers, size.Roles = 8, 2, 3
	for seed := range uint64(40) {
		g := graphOf(load(t, "random.acp", specgen.Spec(seed, size)))
		for i, a := range g.Boxes {
			if a.Left() < 0 || a.Left()+a.Width+a.loopRoom() > g.Width || a.Y+a.Height > g.Height {
				t.Errorf("seed %d: %s is outside the picture", seed, a.Name)
			}
			for _, b := range g.Boxes[:i] {
				if a.Y == b.Y && a.Left() < b.Left()+b.Width+b.loopRoom() && b.Left() < a.Left()+a.Width+a.loopRoom() {
					t.Errorf("seed %d: %s overlaps %s", seed, a.Name, b.Name)
				}
			}
		}
		for _, e := range g.Edges {
			if e.From.Y <= e.To.Y+e.To.Height {
				t.Errorf("seed %d: %s is not beneath %s", seed, e.From.Name, e.To.Name)
			}
		}
	}
}

func TestLetsAreNotUnfoldedWithoutEnd(t *testing.T) {
	src := "policy p\nobject O at \"o\" {\nf: flag\nallow read if l40\nlet l0 = f\n"
	for i := 1; i <= 40; i++ {
		src += fmt.Sprintf("let l%d = l%d or l%[2]d\n", i, i-1)
	}
	if size := len(Markdown(t.Context(), load(t, "lets.acp", src+"}\n"))); size > 10_000 {
		t.Errorf("the sheet has %d bytes", size)
	}
}
