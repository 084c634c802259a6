package e2e

import (
	"bufio"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/acgregate/acgen/test/internal/doctest"
)

var update = flag.Bool("update", false, "rewrite the output that the tutorial shows")

const (
	tutorialSpec = "notes/notes.acp"
	tutorialAddr = "127.0.0.1:8087"
)

// followTutorial does what each block of the tutorial says, and compares all output that it shows.
func (m *machine) followTutorial() {
	storeAddr := ""
	for _, block := range m.page("tutorial.md").Blocks {
		switch {
		case block.Language == "sh" && strings.Contains(block.Text, "devstore"):
			storeAddr = m.serve(strings.ReplaceAll(block.Text, tutorialAddr, "127.0.0.1:0"))
		case block.Language == "sh":
			m.sh(block.Text)
		case block.Language == "console":
			m.compare(block, m.transcript(block.Text, storeAddr))
		case block.Language == "acp":
			m.compare(block, m.read(filepath.Join(m.dir, tutorialSpec)))
		case block.Language == "diff":
			m.edit(block)
		case block.Language == "go":
			m.write("main.go", block.Text)
		default:
			m.Fatalf("tutorial.md:%d: no way to follow a block marked %q", block.Line, block.Language)
		}
	}
	m.sh("go vet ./...; go test ./...")
}

// transcript runs the commands after each $, and returns them with their output.
func (m *machine) transcript(shown, storeAddr string) (got string) {
	for line := range strings.Lines(shown) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			output, _ := m.try(strings.ReplaceAll(command, tutorialAddr, storeAddr)) // Some are meant to fail.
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

// edit applies a block marked diff to the spec.
func (m *machine) edit(block doctest.Block) {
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
	spec := m.read(filepath.Join(m.dir, tutorialSpec))
	if strings.Count(spec, before) != 1 {
		m.Fatalf("tutorial.md:%d: this edit does not fit exactly one place in:\n%s", block.Line, spec)
	}
	m.write(tutorialSpec, strings.Replace(spec, before, after, 1))
}

// serve runs a server until the test ends, and returns the address that ends its first line.
func (m *machine) serve(command string) string {
	m.Helper()
	cmd := exec.CommandContext(m.Context(), "sh", "-c", "exec "+command)
	cmd.Dir, cmd.Env, cmd.Stderr = m.dir, m.env, m.Output()
	// The go command passes an interrupt on to the tool, which a kill would leave running.
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	stdout, err := cmd.StdoutPipe()
	m.check(err)
	m.check(cmd.Start())
	m.Cleanup(func() { _ = cmd.Wait() }) // It reports the interrupt.
	line, err := bufio.NewReader(stdout).ReadString('\n')
	m.check(err)
	return strings.TrimSpace(line[strings.LastIndex(line, " ")+1:])
}
