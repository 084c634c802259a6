package codegen_test

import (
	"bytes"
	"go/format"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/acgregate/acgen/codegen"
)

func releasedSTATS(t *testing.T) string {
	t.Helper()
	source, err := os.ReadFile("../golden/released/stats/stats.acp")
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

func TestSTATSIsShortAndRepeatsNoDecision(t *testing.T) {
	code := string(generate(t, "stats.acp", releasedSTATS(t))[0].Content)
	if lines := strings.Count(code, "\n"); lines > 1300 {
		t.Errorf("the policy code has %d lines", lines)
	}
	seen := map[string]bool{}
	for _, method := range regexp.MustCompile(`(?ms)^func \(r (\w+)\) \w+(\([^\n]*\) runtime.Decision \{\n.*?^\})`).FindAllStringSubmatch(code, -1) {
		if seen[method[1]+method[2]] {
			t.Errorf("another method has the same code as\n%s", method[0])
		}
		seen[method[1]+method[2]] = true
	}
	if len(seen) < 30 {
		t.Errorf("only %d methods were compared", len(seen))
	}
}

// changedLines counts the lines that a diff removes and those that it adds.
func changedLines(before, after []codegen.File) (count int) {
	for i := range before {
		for line := range bytes.Lines(diff.Diff("a", before[i].Content, "b", after[i].Content)) {
			if (line[0] == '+' || line[0] == '-') && line[1] != line[0] {
				count++
			}
		}
	}
	return count
}

func TestACommentChangesFewLines(t *testing.T) {
	source := releasedSTATS(t)
	before := generate(t, "stats.acp", source)
	for _, next := range []string{"// STATS tracks", "object Site", "\trole tutor", "\tallow read day", "\t\"root\" can grant Site"} {
		changed := changedLines(before, generate(t, "stats.acp", strings.Replace(source, next, "// A remark.\n"+next, 1)))
		if changed > 50 || changed == 0 && next == "object Site" {
			t.Errorf("a comment above %q changes %d lines", next, changed)
		}
	}
}

func TestANewRuleChangesOnlyItsObjectAndTheTable(t *testing.T) {
	source := releasedSTATS(t)
	before := generate(t, "stats.acp", source)
	own := regexp.MustCompile(`(?s)// resultDefinition declares.*// examDefinition declares|// rulePositions says.*`)
	for _, rule := range []string{
		"allow read group",
		`allow read if Exercise.semester == "now" and Account(user).email == student`,
		`deny update if not Group.staff or Exam("final").date is empty`,
	} {
		after := generate(t, "stats.acp", strings.Replace(source, "\tallow read if student == user or", rule+"\n\tallow read if student == user or", 1))
		if !bytes.Contains(after[0].Content, []byte(rule)) {
			t.Errorf("%s is not in the code", rule)
		}
		for i := range before {
			if change := diff.Diff("a", own.ReplaceAll(before[i].Content, nil), "b", own.ReplaceAll(after[i].Content, nil)); change != nil {
				t.Errorf("%s changes other code:\n%s", rule, change)
			}
		}
	}
}

func TestGofmtLeavesAnyCommentAlone(t *testing.T) {
	pieces := []string{
		"", "", "A sentence.", "Short", "Two words", "``quoted''", "```", "\tcode", "\t\tdeeper", "    spaces", "- item", "\t- item", "\t1. first", "2) second",
		"\t* star", "\t+ plus", "# Heading", "#", "[link]: https://example.org", "[link]", "func f() {", "}", "ends in \\", "+build x", "\t+build x",
		"\t- +build x", "go:generate x", "Deprecated: no", "\t", "\t• dot", "\t-",
	}
	const spec = "@policy p\ncontext {\n@mfa: bool\n}\n@object Box at \"box\" {\n@role owner\n@items: set\n@let mine = owner\n@allow all if mine\n}\n" +
		"@test \"t\" {\n\"a\" cannot read Box\n}\n"
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		source := regexp.MustCompile("@").ReplaceAllStringFunc(spec, func(string) (doc string) {
			for range random.IntN(8) {
				doc += "//" + " "[:random.IntN(2)] + pieces[random.IntN(len(pieces))] + "\n"
			}
			return doc
		})
		for _, file := range generate(t, "p.acp", source) {
			if formatted, err := format.Source(file.Content); err != nil || !bytes.Equal(formatted, file.Content) || bytes.Contains(formatted, []byte("\n//go:")) {
				t.Fatalf("%s\ngofmt: %v\n%s", source, err, diff.Diff("generated", file.Content, "formatted", formatted))
			}
		}
	}
}

func TestImportsAreGrouped(t *testing.T) {
	if code := generate(t, "stats.acp", releasedSTATS(t))[2].Content; !bytes.Contains(code, []byte("import (\n\t\"testing\"\n\n\t\"github.com/")) {
		t.Errorf("the standard library is not set apart in\n%.400s", code)
	}
}

func TestClientGivesWayAndExplainsMissingDeletes(t *testing.T) {
	code := string(generate(t, "p.acp", `policy p
object Parse at "parse": set { allow read }
object Box at "box" {
	role owner
	items: set
	label: map { title: register }
	log: gmap of map { seen: flag }
}
object ParseBox at "other" { role owner }`)[1].Content)
	for _, want := range []string{
		"type ParseBoxRole int", "func ParseBoxRole_(name string) (BoxRole, error)", "func ParseParseBoxRole(",
		"because the register Box.label.title cannot be deleted.\ntype BoxRef ",
		"because the gmap Box.log cannot be deleted.\ntype BoxLogRef ",
		"because nothing can be deleted from the gmap Box.log.\ntype BoxLogEntryRef ",
	} {
		if !strings.Contains(code, want) {
			t.Errorf("no %q", want)
		}
	}
}

// A name that a release gave to this spec keeps its meaning, and the newer one gets an underscore.
func TestNewerNamesGiveWayWhateverTheOrder(t *testing.T) {
	objects := []string{
		`created object Doc at "a/{doc}" { layer Doc(parent); parent: mvregister }`,
		`created object DocWithID at "b/{doc}" { role r }`,
		`object FilterDoc at "c" { role r }`,
		`object Box at "d/{box}" { action ref, x_action_y; i_d: flag }`,
		`object BoxAction at "e" { role r }`,
		`object BoxActionX at "f/{box}" { action y }`,
		`object Pin at "h/{pin}" { layer Doc(ref); ref: mvregister }`,
		`object PinWhere at "i" { role r }`,
	}
	for range 2 {
		code := string(generate(t, "p.acp", "policy p\n"+strings.ReplaceAll(strings.Join(objects, "\n"), ";", "\n"))[1].Content)
		for _, want := range []string{
			") CreateDocWithID() (DocWithIDRef,", ") CreateDocWithID_(docID DocID) (DocRef,", ") CreateDocWithIDWithID(",
			") FilterDoc() FilterDocRef", ") FilterDoc_(ids []DocID,", "(r BoxRef) ID() typed.Flag", "(r BoxRef) ID_() BoxID",
			"type BoxActionRef struct", `BoxActionRef_ runtime.Action = "ref"`, "type PinWhereRef struct", "func PinWhereRef_(id DocID)",
			`BoxActionXActionY runtime.Action = "x_action_y"`, `BoxActionXActionY_ runtime.Action = "y"`,
		} {
			if !strings.Contains(code, want) {
				t.Errorf("no %q", want)
			}
		}
		slices.Reverse(objects)
	}
}
