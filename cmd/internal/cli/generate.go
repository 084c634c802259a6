package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/codegen"
)

type generateCommand struct {
	Out     string        `short:"o" placeholder:"DIR" help:"Folder to write to (default: the spec's)."`
	Package string        `placeholder:"NAME" help:"Package name (default: that of the Go files in the folder, or else the policy's)."`
	Tests   bool          `help:"Also write the spec's tests as Go tests."`
	Check   bool          `help:"Write nothing, and fail if the files are not up to date."`
	Timeout time.Duration `default:"20s" help:"Time for proving the spec's claims."`
	File    string        `arg:"" help:"The spec."`
}

func (*generateCommand) Help() string {
	return `Writes the decision procedure and a typed client. A spec with an error or with a claim that does not hold changes nothing.

Example:

    acgen generate -o policy --tests course.acp`
}

func (c *generateCommand) Run(e *env) error {
	s, err := e.load(c.File)
	if err != nil {
		return err
	}
	folder := packageFolder{dir: c.Out, spec: c.File, policy: s.policy.Name}
	if c.Out == "" {
		folder.dir = filepath.Dir(c.File)
	}
	options := codegen.Options{Package: c.Package, Tests: c.Tests}
	if options.Package == "" {
		options.Package = folder.packageName()
	}
	files, err := codegen.Generate(s.policy, options)
	if err != nil {
		return e.explain(s, err)
	}
	if err := e.proveClaims(s, c.Timeout); err != nil {
		return err
	}
	changes, err := folder.changesFor(files)
	if err != nil {
		return err
	}
	if !c.Check {
		return changes.apply()
	}
	for _, path := range changes.paths() {
		fmt.Fprintf(e.stderr, "%s is out of date: run the same command without --check\n", visible(path))
		err = errFinding
	}
	return err
}

// proveClaims prints each claim that does not hold, and then returns errFinding.
func (e *env) proveClaims(s *spec, timeout time.Duration) (err error) {
	ctx, cancel := context.WithTimeout(e.ctx, timeout)
	defer cancel()
	for _, claim := range prover.Claims(ctx, s.policy) {
		if claim.Problem != nil {
			e.report(s, *claim.Problem)
			fmt.Fprint(e.stderr, claim.Counterexample)
			err = errFinding
		}
	}
	return err
}
