// Package cli is the acgen command. Each subcommand has a file of its own.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// The exit codes.
const (
	exitOK      = 0
	exitFinding = 1
	exitTrouble = 2
)

// errFinding ends a command that has already told the user what it found. Any other error is wrong usage or I/O.
var errFinding = errors.New("there are findings")

// env is what a command may use of the world around it.
type env struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
}

// commands lists the subcommands. Each has a method Run, and a method Help that ends in an example.
type commands struct {
	Init     initCommand     `cmd:"" help:"Start a new spec, ready for go generate."`
	Generate generateCommand `cmd:"" help:"Compile a spec into a Go package."`
	Check    checkCommand    `cmd:"" help:"Check specs, prove their claims and warn of hazards."`
	Test     testCommand     `cmd:"" help:"Run the tests in specs."`
	Explain  explainCommand  `cmd:"" help:"Show why a request is allowed or refused."`
	Fmt      fmtCommand      `cmd:"" help:"Lay specs out in the standard way."`
	Doc      docCommand      `cmd:"" help:"Write a spec's review sheet."`
	Diff     diffCommand     `cmd:"" help:"Show who gains or loses access between two versions of a spec."`
	Devstore devstoreCommand `cmd:"" help:"Serve an in-memory store on Antidote's protocol."`
	LSP      lspCommand      `cmd:"" help:"Serve editors over the Language Server Protocol."`
	Version  versionCommand  `cmd:"" help:"Print which build this is."`
}

// Main runs the command and returns its exit code.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		Main([]string{"--help"}, stdin, stderr, stderr)
		return exitTrouble
	}
	helped := false
	parsed, err := kong.Must(&commands{},
		kong.Name("acgen"),
		kong.Description("Compile access-control specs (.acp) into Go, and review what they permit."),
		kong.Writers(stdout, stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Exit(func(int) { helped = true }),
	).Parse(withoutSynonyms(args))
	if helped {
		return exitOK
	}
	if err != nil {
		fmt.Fprintln(stderr, usageError(err))
		return exitTrouble
	}
	switch err := parsed.Run(&env{context.Background(), stdin, stdout, stderr}); {
	case err == nil:
		return exitOK
	case errors.Is(err, errFinding):
		return exitFinding
	default:
		fmt.Fprintln(stderr, "acgen:", err)
		return exitTrouble
	}
}

// withoutSynonyms lets people ask for help and the version as they do of other tools.
func withoutSynonyms(args []string) []string {
	switch args[0] {
	case "help":
		return append(slices.Clone(args[1:]), "--help")
	case "--version":
		return []string{"version"}
	}
	return args
}

// usageError points to the help of the command that was misused, if it got as far as naming one.
func usageError(err error) string {
	message, help := strings.Replace(err.Error(), "unexpected argument", "unknown command", 1), "acgen --help"
	if parse := (*kong.ParseError)(nil); errors.As(err, &parse) && parse.Context.Selected() != nil {
		message, help = err.Error(), "acgen "+parse.Context.Selected().Name+" --help"
	}
	return fmt.Sprintf("acgen: %s\nRun `%s` for usage.", visible(message), help)
}
