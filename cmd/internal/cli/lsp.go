package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/acgregate/acgen/cmd/internal/lsp"
	"github.com/acgregate/acgen/lang"
)

type lspCommand struct {
	Timeout time.Duration `default:"5s" help:"Time for proving a spec's claims after each edit, and again for its lints."`
	// Several clients add this flag by themselves.
	Stdio bool `hidden:""`
}

func (*lspCommand) Help() string {
	return `Gives an editor the diagnostics of acgen check, without its search for sequences, and hover, go to definition, completion, an outline and formatting. The editor starts it, and speaks on standard input and output.

Example, as the command in the editor's settings:

    acgen lsp`
}

func (c *lspCommand) Run(e *env) error {
	err := lsp.Serve(e.ctx, e.stdin, e.stdout, c.diagnostics)
	if errors.Is(err, lsp.ErrNoShutdown) { // The protocol asks for exit code 1.
		fmt.Fprintln(e.stderr, "acgen:", err)
		return errFinding
	}
	return err
}

func (c *lspCommand) diagnostics(ctx context.Context, src []byte) []lang.Diagnostic {
	result, err := effort{timeout: c.Timeout}.check(ctx, &spec{source: src})
	if err != nil {
		return []lang.Diagnostic{{Message: err.Error()}}
	}
	all := make([]lang.Diagnostic, len(result.findings))
	for i, f := range result.findings {
		f.Suggestion = strings.TrimSpace(f.Suggestion + "\n" + f.counterexample)
		all[i] = f.Diagnostic
	}
	return all
}
