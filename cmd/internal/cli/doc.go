package cli

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/acgregate/acgen/analysis/report"
)

type docCommand struct {
	Out     string        `short:"o" placeholder:"FILE" help:"File to write (default: standard output)."`
	Format  *string       `enum:"markdown,html" placeholder:"FORMAT" help:"Either markdown or html (default: html if FILE ends in .html, or else markdown)."`
	Timeout time.Duration `default:"20s" help:"Time for all the proofs and searches."`
	File    string        `arg:"" help:"The spec."`
}

func (*docCommand) Help() string {
	return `The sheet has the layer graph, claims, warnings, and who may do what, by object and by role, in plain words. A claim that does not hold is marked so; use check to fail on it.

Example:

    acgen doc -o course.html course.acp`
}

func (c *docCommand) Run(e *env) error {
	s, err := e.load(c.File)
	if err != nil {
		return err
	}
	if sameFile(c.File, c.Out) {
		return errors.New("the sheet would replace the spec: give -o another file")
	}
	ctx, cancel := context.WithTimeout(e.ctx, c.Timeout)
	defer cancel()
	write := report.Markdown
	if c.wantsHTML() {
		write = report.HTML
	}
	sheet := write(ctx, s.policy)
	if c.Out == "" || c.Out == "-" {
		_, err = e.stdout.Write(sheet)
		return err
	}
	if err := os.MkdirAll(filepath.Dir(c.Out), 0o777); err != nil {
		return err
	}
	return replaceFiles(output{c.Out, sheet})
}

func (c *docCommand) wantsHTML() bool {
	if c.Format != nil {
		return *c.Format == "html"
	}
	extension := strings.ToLower(filepath.Ext(c.Out))
	return extension == ".html" || extension == ".htm"
}
