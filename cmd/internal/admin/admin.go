// Package admin is the acadmin command.
package admin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/version"
	"github.com/acgregate/acgen/internal/spell"
)

// errUnfit ends a check that has already said what it found. It exits with 1, and any other error with 2.
var errUnfit = errors.New("a node is unfit")

// commands lists the subcommands. Each has a method Run, and a method Help that ends in an example.
type commands struct {
	settings `embed:""`

	Grant    grantCommand    `cmd:"" help:"Give a user a role."`
	Revoke   revokeCommand   `cmd:"" help:"Take a role from a user."`
	Offboard offboardCommand `cmd:"" help:"Take all roles from a user, except bans."`
	Holders  holdersCommand  `cmd:"" help:"Show who has roles on an object."`
	Roles    rolesCommand    `cmd:"" help:"Show all the roles that a user has."`
	Prune    pruneCommand    `cmd:"" help:"Remove roles that the spec no longer declares."`
	Show     showCommand     `cmd:"" help:"Show an object's data."`
	Assign   assignCommand   `cmd:"" help:"Write one register."`
	Explain  explainCommand  `cmd:"" help:"Show why a request is allowed or refused on the stored data."`
	Who      whoCommand      `cmd:"" help:"Show who may make a request."`
	Reindex  reindexCommand  `cmd:"" help:"Rebuild the indexes."`
	Check    checkCommand    `cmd:"" help:"Check Antidote nodes for the faults of a restart."`
	List     listCommand     `cmd:"" help:"Show the objects of a type."`
	Destroy  destroyCommand  `cmd:"" help:"Destroy a created object."`
	Purge    purgeCommand    `cmd:"" help:"Erase what destroyed objects have left behind."`
	Export   exportCommand   `cmd:"" help:"Write objects with their data and roles as JSON Lines."`
	Import   importCommand   `cmd:"" help:"Read objects from JSON Lines."`
	Copy     copyCommand     `cmd:"" help:"Copy an SQL store into an empty store of any kind."`
	Version  versionCommand  `cmd:"" help:"Print which build this is."`
}

// Main runs the command and returns its exit code.
func Main(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	switch {
	case len(args) == 0:
		Main([]string{"--help"}, stderr, stderr)
		return 2
	case args[0] == "help":
		args = append(slices.Clone(args[1:]), "--help")
	case args[0] == "--version":
		args = []string{"version"}
	}
	switch err := run(&env{ctx: ctx, stdout: stdout, stderr: stderr}, args); {
	case err == nil:
		return 0
	case errors.Is(err, errUnfit):
		return 1
	default:
		for line := range strings.SplitSeq("acadmin: "+withoutPasswords(err.Error(), args), "\n") {
			fmt.Fprintln(stderr, spell.Printable(line))
		}
		return 2
	}
}

func run(e *env, args []string) error {
	if err := checkEncoding(args); err != nil {
		return err
	}
	var given commands
	helped := false
	parsed, err := kong.Must(&given,
		kong.Name("acadmin"),
		kong.Description("See and mend the roles and data in a store. No rule of the policy applies to it."),
		kong.Writers(e.stdout, e.stderr),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Exit(func(int) { helped = true }),
	).Parse(args)
	if helped {
		return nil
	}
	if err != nil {
		return fmt.Errorf("%w\nRun `acadmin --help` for usage.", err) //nolint:revive,staticcheck // It is only printed.
	}
	e.settings = given.settings
	defer e.close()
	return parsed.Run(e)
}

// withoutPasswords hides a database's URL that was given in the wrong place, and so got into an error.
func withoutPasswords(message string, args []string) string {
	for _, arg := range args {
		if flag, value, ok := strings.Cut(arg, "="); ok && strings.HasPrefix(flag, "-") {
			arg = value
		}
		if connect.MayHoldPassword(arg) {
			message = strings.NewReplacer(strconv.Quote(arg), "(hidden)", arg, "(hidden)").Replace(message)
		}
	}
	return message
}

type versionCommand struct{}

func (*versionCommand) Help() string {
	return `Prints the release or module version, the Go version and the platform.

Example:

    acadmin version`
}

func (*versionCommand) Run(e *env) error {
	_, err := fmt.Fprintln(e.stdout, "acadmin", version.String())
	return err
}
