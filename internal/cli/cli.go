// Package cli is the acgen command. Each subcommand has a file of its own.
package cli

import (
	"cmp"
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

// command is a subcommand's flags, with what it does. Help ends in an example.
type command interface {
	Run(*env) error
	Help() string
}

type registration struct {
	order         int
	name, summary string
	fresh         func() command
}

var commands []registration

// register adds a subcommand. The order is its place in the help.
func register(order int, name, summary string, fresh func() command) bool {
	commands = append(commands, registration{order, name, summary, fresh})
	slices.SortFunc(commands, func(a, b registration) int { return cmp.Compare(a.order, b.order) })
	return true
}

// Main runs the command and returns its exit code.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	helped := false
	options := []kong.Option{
		kong.Name("acgen"),
		kong.Description("Compile access-control specs (.acp) into Go, and review what they permit."),
		kong.Writers(stdout, stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Exit(func(int) { helped = true }),
	}
	for _, c := range commands {
		options = append(options, kong.DynamicCommand(c.name, c.summary, "", c.fresh()))
	}
	if len(args) == 0 {
		Main([]string{"--help"}, stdin, stderr, stderr)
		return exitTrouble
	}
	parsed, err := kong.Must(&struct{}{}, options...).Parse(withoutSynonyms(args))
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
