package cli

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/lang"
)

type fmtCommand struct {
	Write bool     `short:"w" help:"Rewrite the files instead of printing them."`
	List  bool     `short:"l" help:"Print only the names of the files whose layout differs."`
	Paths []string `arg:"" optional:"" name:"path" help:"Specs, or folders to search for .acp files. The default is standard input."`
}

func (*fmtCommand) Help() string {
	return `Sets indentation and spacing, and keeps comments, parentheses and line breaks. A file with a syntax error is reported and left alone.

Example:

    acgen fmt -w specs`
}

func (c *fmtCommand) Run(e *env) error {
	if len(c.Paths) == 0 {
		c.Paths = []string{"-"}
	}
	if c.Write && slices.Contains(c.Paths, "-") {
		return errors.New("-w needs a file: standard input cannot be rewritten")
	}
	return eachFile(c.Paths, func(path string) error {
		names, err := e.specsAt(path)
		if err != nil {
			return err
		}
		return eachFile(names, func(name string) error { return c.format(e, name) })
	})
}

func (c *fmtCommand) format(e *env, name string) error {
	s, err := e.read(name)
	if err != nil {
		return err
	}
	out, err := lang.Format(s.name, s.source)
	switch {
	case err != nil:
		return e.explain(s, err)
	case !c.List && !c.Write:
		_, err = e.stdout.Write(out)
		return err
	case bytes.Equal(out, s.source):
		return nil
	case c.List:
		fmt.Fprintln(e.stdout, visible(s.name))
	}
	if c.Write {
		return replaceFiles(output{name, out})
	}
	return nil
}
