package e2e

import (
	"flag"
	"os"
	"path/filepath"
	"strings"

	"github.com/acgregate/acgen/test/internal/doctest"
)

var update = flag.Bool("update", false, "rewrite the output that the tutorial shows")

const tutorialSpec = "notes/notes.acp"

// followTutorial does what each block of the tutorial says, and compares all output that it shows.
func (m *machine) followTutorial() {
	edited := tutorialSpec
	for _, block := range m.page("tutorial.md").Blocks {
		switch block.Language {
		case "sh":
			m.sh(block.Text)
		case "console":
			m.compare(block, m.transcript(block.Text))
		case "acp":
			m.compare(block, m.read(filepath.Join(m.dir, tutorialSpec)))
		case "diff":
			m.edit(edited, block)
		case "go":
			edited = "main.go"
			m.write(edited, block.Text)
		default:
			m.Fatalf("tutorial.md:%d: no way to follow a block marked %q", block.Line, block.Language)
		}
	}
	m.sh("go vet ./...; go test ./...")
}

// transcript runs the commands after each $, and returns them with their output.
func (m *machine) transcript(shown string) (got string) {
	for line := range strings.Lines(shown) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			output, _ := m.try(command) // Some are meant to fail.
			got += line + output
		}
	}
	return got
}

func (m *machine) compare(block doctest.Block, got string) {
	m.Helper()
	if *update {
		path := filepath.Join(repo, "docs", "tutorial.md")
		const fence = "```"
		page := strings.Replace(m.read(path), block.Language+"\n"+block.Text+fence, block.Language+"\n"+got+fence, 1)
		m.check(os.WriteFile(path, []byte(page), 0o644))
	} else if got != block.Text {
		m.Errorf("tutorial.md:%d is out of date; run this test with -update if this is right:\n%s", block.Line, got)
	}
}

// edit applies a block marked diff to a file.
func (m *machine) edit(file string, block doctest.Block) {
	m.Helper()
	var before, after string
	for line := range strings.Lines(block.Text) {
		text := line
		if line != "\n" {
			text = line[1:]
		}
		if line[0] != '+' {
			before += text
		}
		if line[0] != '-' {
			after += text
		}
	}
	content := m.read(filepath.Join(m.dir, file))
	if strings.Count(content, before) != 1 {
		m.Fatalf("tutorial.md:%d: this edit does not fit exactly one place in:\n%s", block.Line, content)
	}
	m.write(file, strings.Replace(content, before, after, 1))
}
