package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/cmd/internal/diffview"
	"github.com/acgregate/acgen/lang"
)

type diffCommand struct {
	Format  string        `enum:"text,markdown,json" default:"text" help:"One of text, markdown and json."`
	FailOn  string        `enum:"any,gain" default:"any" help:"Exit 1 on any change, or with gain only if someone may gain access or stored data is at risk."`
	Timeout time.Duration `default:"20s" help:"Time for comparing. What is left by then is unknown, and fails."`
	Old     string        `arg:"" help:"The spec before the change, or - for standard input."`
	New     string        `arg:"" help:"The spec after it, or -."`
}

func (*diffCommand) Help() string {
	return `Compares meaning, not text, for every user, request and state. It also reports changes that endanger stored data.

Examples:

    acgen diff old.acp new.acp
    git show main:course.acp | acgen diff --fail-on gain - course.acp
    acgen diff --format markdown <(git show main:course.acp) course.acp`
}

func (c *diffCommand) Run(e *env) error {
	before, after, err := c.load(e)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(e.ctx, c.Timeout)
	defer cancel()
	report := diff.Compare(ctx, before, after)
	view := diffview.Of(report, diffview.Files{Old: versionName(c.Old, "OLD"), New: versionName(c.New, "NEW")})
	if err := c.write(e.stdout, view); err != nil {
		return err
	}
	if report.Same() || c.FailOn == "gain" && report.NoGain() {
		return nil
	}
	return errFinding
}

// load reports the faults of both versions in one run.
func (c *diffCommand) load(e *env) (before, after *lang.Policy, err error) {
	if c.Old == "-" && c.New == "-" {
		return nil, nil, errors.New("only one of the two versions can come from standard input")
	}
	old, oldErr := e.load(c.Old)
	if oldErr != nil && !errors.Is(oldErr, errFinding) {
		return nil, nil, oldErr
	}
	now, err := e.load(c.New)
	if err = cmp.Or(err, oldErr); err != nil {
		return nil, nil, err
	}
	return old.policy, now.policy, nil
}

// versionName is a file's path, unless that is a pipe's and would tell the reader nothing.
func versionName(path, otherwise string) string {
	if info, err := os.Stat(path); path != "-" && err == nil && info.Mode().IsRegular() {
		return path
	}
	return otherwise
}

func (c *diffCommand) write(w io.Writer, view *diffview.View) error {
	switch c.Format {
	case "json":
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(view)
	case "markdown":
		_, err := io.WriteString(w, view.Markdown(visible))
		return err
	}
	out, paint := bufio.NewWriter(w), painterFor(w)
	styles := map[diffview.Tone]style{diffview.Heading: bold, diffview.Caution: yellow, diffview.Alarm: red}
	view.Text(func(tone diffview.Tone, line string) {
		if line = visible(line); tone != diffview.Plain {
			line = paint(styles[tone], line)
		}
		fmt.Fprintln(out, line)
	})
	return out.Flush()
}
