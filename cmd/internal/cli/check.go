package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"
)

type checkCommand struct {
	Strict   bool          `help:"Fail on warnings too."`
	Format   string        `enum:"text,json" default:"text" help:"Either text, or json on standard output."`
	Timeout  time.Duration `default:"20s" help:"Time for proving each spec's claims, and as much again for its lints and for the search."`
	Steps    int           `default:"3" placeholder:"N" help:"Longest sequence of requests to try as a way round a claim (default: 3)."`
	Listings bool          `help:"Say which listings of created objects have to scan."`
	Files    []string      `arg:"" name:"file" help:"Specs, or folders to search for them."`
}

func (*checkCommand) Help() string {
	return `Reports errors, claims that do not hold, and warnings, such as a guard that concurrent updates can turn towards more access, or a few allowed requests that get round a claim. It does not run the specs' tests. To accept a warning, put a comment above its line:

    // accept CODE: why it is safe here

Example:

    acgen check --strict specs`
}

func (c *checkCommand) Run(e *env) error {
	if c.Listings && c.Format != "text" {
		return errors.New("--listings is reported only as text")
	}
	if err := checkSteps(c.Steps); err != nil {
		return err
	}
	var all []finding
	err := e.eachSpec(c.Files, func(name string) error {
		s, err := e.read(name)
		if err != nil {
			return err
		}
		result, err := effort{c.Timeout, c.Steps}.check(e.ctx, s)
		if err != nil {
			return err
		}
		if all = append(all, result.findings...); c.Format == "text" {
			e.reportChecked(s, result)
		}
		if c.Listings && result.policy != nil {
			e.printListings(result.policy)
		}
		if slices.ContainsFunc(result.findings, func(f finding) bool { return c.Strict || !f.Warning }) {
			return errFinding
		}
		return nil
	})
	if c.Format == "json" {
		if err := e.printFindings(all); err != nil {
			return err
		}
	}
	return err
}

func (e *env) reportChecked(s *spec, result checked) {
	warnings := 0
	for _, f := range result.findings {
		e.report(s, f.Diagnostic)
		fmt.Fprint(e.stderr, f.counterexample)
		if f.Warning {
			warnings++
		}
	}
	paint := painterFor(e.stdout)
	summary := paint(green, "ok")
	switch errs := len(result.findings) - warnings; {
	case errs > 0 && warnings > 0:
		summary = paint(red, count(errs, "error")) + ", " + paint(yellow, count(warnings, "warning"))
	case errs > 0:
		summary = paint(red, count(errs, "error"))
	case warnings > 0:
		summary = paint(yellow, count(warnings, "warning"))
	}
	if result.proved > 0 {
		summary += ", " + count(result.proved, "claim") + " proved"
	}
	if result.provedInPart > 0 {
		summary += ", " + count(result.provedInPart, "claim") + " proved only in part"
	}
	if result.accepted > 0 {
		summary += ", " + count(result.accepted, "warning") + " accepted"
	}
	fmt.Fprintf(e.stdout, "%s: %s\n", visible(s.name), summary)
}

func (e *env) printFindings(findings []finding) error {
	type record struct {
		File           string `json:"file"`
		Line           int    `json:"line"`
		Column         int    `json:"column"`
		Severity       string `json:"severity"`
		Code           string `json:"code"`
		Message        string `json:"message"`
		Suggestion     string `json:"suggestion,omitempty"`
		Counterexample string `json:"counterexample,omitempty"`
	}
	records := make([]record, len(findings))
	for i, f := range findings {
		records[i] = record{f.File, f.Pos.Line, f.Pos.Col, "error", f.Code, f.Message, f.Suggestion, f.counterexample}
		if f.Warning {
			records[i].Severity = "warning"
		}
	}
	encoder := json.NewEncoder(e.stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(records)
}
