package doctest

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/lang"
)

// TestManual holds every Markdown page to three rules: a block marked acp is a whole spec that passes its tests,
// a block marked go is an excerpt of a file that is compiled, and a relative link leads somewhere.
func TestManual(t *testing.T) {
	m := readManual(t, os.DirFS("../../.."))
	if _, found := m.pages["docs/install.md"]; !found {
		t.Fatal("the manual was not found")
	}
	for _, fault := range m.faults() {
		t.Error(fault)
	}
}

func TestFaultsAreFound(t *testing.T) {
	const spec = "```acp\npolicy p\nobject A at \"a\": flag {\n allow read\n}\ntest \"t\" {\n \"u\" %s read A\n}\n```\n"
	for page, want := range map[string]string{
		fmt.Sprintf(spec, "can"):    "",
		fmt.Sprintf(spec, "cannot"): "docs/page.md:7: this expectation fails",
		"```acp\nallow read\n```":   "the spec does not compile",

		"```go\none()\n  two()\n```":  "",
		"```go\none()\nthree()\n```":  "not an excerpt",
		"```go\nne()\n```":            "not an excerpt",
		"```go\nneverCompiled()\n```": "not an excerpt",

		"# Top\n[a](#top) [b](../README.md#read-me) [c](../code) [d](../code/a.go#L2) [e](https://example.com/x)": "",
		"[a](missing.md)":        "leads to no file",
		"[a](../../outside.md)":  "leads to no file",
		"[a](../README.md#gone)": "leads to no heading",
		"[a](#gone)":             "leads to no heading",
	} {
		faults := readManual(t, fstest.MapFS{
			"docs/page.md":       {Data: []byte(page)},
			"README.md":          {Data: []byte("# Read me\n")},
			"code/a.go":          {Data: []byte("func f() {\n\tone()\n\ttwo()\n\tthree()\n}\n")},
			"code/testdata/b.go": {Data: []byte("neverCompiled()\n")},
		}).faults()
		if got := strings.Join(faults, "\n"); (got == "") != (want == "") || !strings.Contains(got, want) {
			t.Errorf("%s\ngives %q, want %q", page, got, want)
		}
	}
}

type manual struct {
	root  fs.FS
	pages map[string]Page
	// sources are the Go files, as unindented returns them.
	sources []string
}

func readManual(t *testing.T, root fs.FS) manual {
	t.Helper()
	m := manual{root: root, pages: map[string]Page{}}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && isLeftOut(name) {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".md" && path.Ext(name) != ".go" {
			return err
		}
		content, err := fs.ReadFile(root, name)
		if path.Ext(name) == ".md" {
			m.pages[name] = Parse(content)
		} else {
			m.sources = append(m.sources, unindented(string(content)))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// isLeftOut tells the folders that hold neither the manual nor compiled code. Two tests compile their testdata.
func isLeftOut(dir string) bool {
	return slices.Contains([]string{".git", "node_modules", "testdata"}, path.Base(dir)) &&
		!slices.Contains([]string{"test/e2e/testdata", "test/recipes/testdata"}, dir)
}

// unindented returns the lines without the blanks around them, and with a line break on both sides.
func unindented(text string) string {
	var lines strings.Builder
	for line := range strings.Lines(text) {
		lines.WriteString("\n" + strings.TrimSpace(line))
	}
	return lines.String() + "\n"
}

func (m manual) faults() (faults []string) {
	for name, page := range m.pages {
		for _, block := range page.Blocks {
			switch block.Language {
			case "acp":
				faults = append(faults, specFaults(name, block)...)
			case "go":
				excerpt := unindented(block.Text)
				if !slices.ContainsFunc(m.sources, func(source string) bool { return strings.Contains(source, excerpt) }) {
					faults = append(faults, fmt.Sprintf("%s:%d: this block is not an excerpt of a compiled Go file", name, block.Line))
				}
			}
		}
		for _, link := range page.Links {
			if err := m.follow(name, link); err != nil {
				faults = append(faults, fmt.Sprintf("%s: the link %s %v", name, link, err))
			}
		}
	}
	slices.Sort(faults)
	return faults
}

func specFaults(page string, block Block) (faults []string) {
	// Blank lines in front make the spec's positions the page's.
	policy, err := lang.Load(page, []byte(strings.Repeat("\n", block.Line-1)+block.Text))
	if err != nil {
		return []string{fmt.Sprintf("%s:%d: the spec does not compile (mark a fragment `text`):\n%v", page, block.Line, err)}
	}
	for _, failure := range spectest.Run(policy).Failures {
		faults = append(faults, fmt.Sprintf("%s:%d: this expectation fails", page, failure.Expect.Pos.Line))
	}
	return faults
}

func (m manual) follow(from, link string) error {
	to, err := url.Parse(link)
	if err != nil || to.IsAbs() {
		return err
	}
	name := from
	if to.Path != "" {
		name = path.Join(path.Dir(from), to.Path)
	}
	if _, err := fs.Stat(m.root, name); err != nil {
		return errors.New("leads to no file")
	}
	if page, isPage := m.pages[name]; isPage && to.Fragment != "" && !page.Anchors[to.Fragment] {
		return errors.New("leads to no heading")
	}
	return nil
}
