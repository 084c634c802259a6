package codegen_test

import (
	"encoding/binary"
	"fmt"
	"go/build/constraint"
	"go/parser"
	"go/token"
	"os"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

func ExampleGenerate() {
	policy, err := lang.Load("box.acp", []byte(`policy box`))
	if err != nil {
		panic(err)
	}
	files, err := codegen.Generate(policy, codegen.Options{})
	for _, file := range files {
		fmt.Println(file.Name, err)
	}
	// Output:
	// acgen_policy.go <nil>
	// acgen_client.go <nil>
}

func generate(t *testing.T, name, source string) []codegen.File {
	t.Helper()
	policy, err := lang.Load(name, []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	files, err := codegen.Generate(policy, codegen.Options{Tests: true})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func golden(t *testing.T, name string) string {
	t.Helper()
	source, err := os.ReadFile("../golden/code/" + name + "/" + name + ".acp")
	if err != nil {
		t.Fatal(err)
	}
	return string(source)
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func TestOutputDoesNotDependOnHowTheSpecWasSaved(t *testing.T) {
	for _, name := range []string{"course", "names"} {
		source := golden(t, name)
		want := generate(t, "spec.acp", source)
		for form, saved := range map[string]string{
			"as it is":         source,
			"byte-order mark":  "\ufeff" + source,
			"CRLF":             strings.ReplaceAll(source, "\n", "\r\n"),
			"CR":               strings.ReplaceAll(source, "\n", "\r"),
			"no final newline": strings.TrimSuffix(source, "\n"),
			"UTF-16LE":         inUTF16(binary.LittleEndian, strings.ReplaceAll(source, "\n", "\r\n")),
			"UTF-16BE":         inUTF16(binary.BigEndian, source),
		} {
			if !reflect.DeepEqual(generate(t, `/some/where\spec.acp`, saved), want) {
				t.Errorf("%s, %s: the output differs", name, form)
			}
		}
	}
}

func TestNoTextBecomesADirective(t *testing.T) {
	for _, file := range generate(t, "a\n//go:build ignore\n.acp\npackage other", golden(t, "quoting")) {
		parsed, err := parser.ParseFile(token.NewFileSet(), file.Name, file.Content, parser.ParseComments)
		if err != nil || parsed.Name.Name != "quoting" {
			t.Fatalf("%s: %v", file.Name, err)
		}
		for line := range strings.Lines(string(file.Content)) {
			line = strings.TrimSpace(line)
			if text, isComment := strings.CutPrefix(line, "//"); isComment && text != "" && text[0] != ' ' && text[0] != '\t' || constraint.IsPlusBuild(line) {
				t.Errorf("%s has the line %s", file.Name, line)
			}
		}
		if _, ours := codegen.Origin(file.Content); !ours {
			t.Errorf("%s has lost its header", file.Name)
		}
	}
}

func TestDefaultPackageCanBeImported(t *testing.T) {
	for policy, want := range map[string]string{"My_Shop": "myshop", "main": "mainpolicy", "go": "gopolicy", "課題": "x課題"} {
		if content := generate(t, "spec.acp", "policy "+policy)[1].Content; !strings.Contains(string(content), "\npackage "+want+"\n") {
			t.Errorf("policy %s does not give package %s", policy, want)
		}
	}
}

func TestRolesThatCloseAccessAreDeclaredSo(t *testing.T) {
	content := generate(t, "spec.acp", `policy p
object Box at "box" {
	role owner, banned, muted, exempt, claimed
	items: set
	let quiet = muted and not exempt
	allow add if owner and not quiet
	deny read if banned and not exempt
	never remove if claimed
}`)[0].Content
	if want := `Restrictive: []string{"banned", "muted"},`; !strings.Contains(string(content), want) {
		t.Errorf("no %s in\n%s", want, content)
	}
}

// Each object's type embeds request, so Go compiles a wrapper for each object and each method of request.
func TestRequestHasNoMethodForEachObject(t *testing.T) {
	policy := generate(t, "office.acp", golden(t, "office"))[0].Content
	if count := strings.Count(string(policy), "func (r request) "); count != 1 {
		t.Errorf("request has %d methods", count)
	}
}
