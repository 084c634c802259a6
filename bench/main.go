// Command bench measures acgen. Each subcommand prints, in Markdown, figures for docs/performance.md.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

type commands struct {
	Mix       mixCommand       `cmd:"" help:"List the actions of the STATS workload."`
	Stats     statsCommand     `cmd:"" help:"Run the STATS workload plain, unguarded and guarded."`
	Central   centralCommand   `cmd:"" help:"Run the STATS workload against a central access control server."`
	Decisions decisionsCommand `cmd:"" help:"Time decisions alone, beside hand-written Go and other engines."`
	Guards    guardsCommand    `cmd:"" help:"Time a guard on a small set and on a large one."`
	Objects   objectsCommand   `cmd:"" help:"Time a decision in a small spec and in a large one."`
	Peers     peersCommand     `cmd:"" help:"Time checks and listings through folders and teams, beside OpenFGA."`
	SQL       sqlCommand       `cmd:"" name:"sql" help:"Time concurrent writers on SQLite and on a distant PostgreSQL."`
	Compiler  compilerCommand  `cmd:"" help:"Time the compiler."`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(&session{ctx, os.Stdout, os.Stderr}, os.Args[1:])
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(s *session, args []string) error {
	command, err := kong.Must(&commands{}, kong.Name("bench"), kong.Writers(s.out, s.log)).Parse(args)
	if err != nil {
		return err
	}
	return command.Run(s)
}

// session is where a command's tables and its progress go.
type session struct {
	ctx      context.Context
	out, log io.Writer
}

func (s *session) header(titles ...string) {
	s.row(titles...)
	fmt.Fprintln(s.out, strings.Repeat("|---", len(titles))+"|")
}

func (s *session) row(cells ...string) { fmt.Fprintln(s.out, "|", strings.Join(cells, " | "), "|") }

// progress returns a function that logs a line every few seconds.
func (s *session) progress() func(done, all int) {
	last := time.Now()
	return func(done, all int) {
		if time.Since(last) > 5*time.Second {
			last = time.Now()
			fmt.Fprintf(s.log, "%d of %d actions (%d%%)\n", done, all, 100*done/all)
		}
	}
}
