package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/cmd/internal/explain"
	"github.com/acgregate/acgen/lang"
)

type testCommand struct {
	Cover    bool          `help:"List the rules that never decided anything."`
	MinCover float64       `placeholder:"PERCENT" help:"Like --cover, and fail if a smaller share of the rules decided something."`
	Steps    int           `default:"4" placeholder:"N" help:"Longest sequence to try for a 'can never' line that is not proved (default: 4)."`
	Timeout  time.Duration `default:"20s" help:"Time for each spec's 'can never' lines."`
	Files    []string      `arg:"" name:"file" help:"Specs, or folders to search for them."`
}

func (*testCommand) Help() string {
	return `Runs each test block, with no Go and no database. A failure shows its line, and why the decision went the other way. For a 'can never' line it says whether that is proved, or only that no short sequence of requests breaks it, and names a delete or destroy that would wipe the same thing.

Example:

    acgen test --min-cover 100 course.acp`
}

func (c *testCommand) Run(e *env) error {
	if !(c.MinCover >= 0 && c.MinCover <= 100) {
		return errors.New("--min-cover takes a percentage from 0 to 100")
	}
	if err := checkSteps(c.Steps); err != nil {
		return err
	}
	return e.eachSpec(c.Files, func(name string) error {
		s, err := e.load(name)
		if err != nil {
			return err
		}
		e.report(s, lint.CheckTests(s.policy)...)
		report := spectest.Run(s.policy)
		err = e.reportTests(s, report.Failures, e.runNevers(s, c.Steps, c.Timeout))
		if c.Cover || c.MinCover > 0 {
			return errors.Join(err, e.reportCover(s, report, c.MinCover))
		}
		return err
	})
}

func (e *env) reportTests(s *spec, failures []spectest.Failure, failedEarlier []*lang.Test) error {
	failed := map[*lang.Test]bool{}
	for _, test := range failedEarlier {
		failed[test] = true
	}
	for _, f := range failures {
		failed[f.Test] = true
		e.report(s, lang.Diagnostic{File: s.name, Pos: f.Expect.Pos, Code: "test-failed", Message: fmt.Sprintf("test %q fails", f.Test.Name)})
		for line := range strings.Lines(explain.Text(f.Expect.Request, f.Why, inColour(e.stderr))) {
			fmt.Fprintln(e.stderr, strings.TrimRight("  "+line, " \n"))
		}
		fmt.Fprintln(e.stderr)
	}
	paint, tests := painterFor(e.stdout), count(len(s.policy.Tests), "test")
	switch {
	case len(failed) > 0:
		fmt.Fprintf(e.stdout, "%s: %s\n", visible(s.name), paint(red, fmt.Sprintf("%d of %s failed", len(failed), tests)))
		return errFinding
	case len(s.policy.Tests) == 0:
		fmt.Fprintf(e.stdout, "%s: no tests\n", visible(s.name))
	default:
		fmt.Fprintf(e.stdout, "%s: %s\n", visible(s.name), paint(green, tests+" passed"))
	}
	return nil
}

func (e *env) reportCover(s *spec, report spectest.Report, minimum float64) error {
	for _, rule := range report.Idle {
		fmt.Fprintf(e.stdout, "%s:%d:%d: never decided anything: %s\n", visible(s.name), rule.Pos.Line, rule.Pos.Col, visible(rule.Text))
	}
	deciding, all := len(report.Deciding), len(report.Deciding)+len(report.Idle)
	percent := 100
	if all > 0 {
		percent = 100 * deciding / all // Rounding down keeps 100% for when it is true.
	}
	fmt.Fprintf(e.stdout, "%s: %d%% cover, %d of %s decided something\n", visible(s.name), percent, deciding, count(all, "rule"))
	if float64(100*deciding) < minimum*float64(all) {
		fmt.Fprintf(e.stderr, "%s: cover is below %v%%\n", visible(s.name), minimum)
		return errFinding
	}
	return nil
}

// count spells a number of things, such as "1 test" or "2 tests".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
