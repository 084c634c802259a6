package lsp

import (
	"os"
	"path/filepath"
	"testing"

	"go.lsp.dev/protocol"
)

// FuzzDocument asks everything at any place of any text, since a panic would end the editor's session.
func FuzzDocument(f *testing.F) {
	faulty, _ := filepath.Glob("../../../golden/errors/*.acp")
	for i, name := range faulty {
		src, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(src), uint8(10+i), uint8(2*i))
	}
	f.Fuzz(func(t *testing.T, text string, line, character uint8) {
		d, at := newDocument(text), protocol.Position{Line: uint32(line), Character: uint32(character)}
		d.hover(at)
		d.complete(at)
		checkNesting(t, protocol.Range{End: d.position(d.end())}, d.outline())
	})
}

// checkNesting checks what VS Code insists on: an entry holds its name and its children.
func checkNesting(t *testing.T, outer protocol.Range, all entries) {
	t.Helper()
	notAfter := func(a, b protocol.Position) bool {
		return a.Line < b.Line || a.Line == b.Line && a.Character <= b.Character
	}
	holds := func(a, b protocol.Range) bool { return notAfter(a.Start, b.Start) && notAfter(b.End, a.End) }
	for _, e := range all {
		if e.Name == "" || !holds(outer, e.Range) || !holds(e.Range, e.SelectionRange) {
			t.Errorf("%q is at %v, named at %v, within %v", e.Name, e.Range, e.SelectionRange, outer)
		}
		checkNesting(t, e.Range, e.Children)
	}
}
