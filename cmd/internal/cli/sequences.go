package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

func checkSteps(steps int) error {
	if steps < 1 {
		return errors.New("--steps takes a number from 1 up")
	}
	return nil
}

// runNevers decides a spec's `can never` lines and says what was shown of each. It returns the tests that do not pass.
func (e *env) runNevers(s *spec, steps int, timeout time.Duration) (failed []*lang.Test) {
	ctx, cancel := context.WithTimeout(e.ctx, timeout)
	defer cancel()
	for _, result := range sequence.Tests(ctx, s.policy, steps) {
		if line := result.Line; result.Problem == nil {
			fmt.Fprintf(e.stdout, "%s:%d:%d: %s: %s\n", visible(s.name), line.Pos.Line, line.Pos.Col, result.Summary(), visible(line.Text))
			continue
		}
		e.report(s, *result.Problem)
		fmt.Fprintln(e.stderr, result.Story)
		failed = append(failed, result.Test)
	}
	return failed
}
