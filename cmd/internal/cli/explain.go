package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/cmd/internal/explain"
	"github.com/acgregate/acgen/lang"
)

type explainCommand struct {
	Test    *string  `placeholder:"NAME" help:"Start from the givens of this test."`
	Given   []string `placeholder:"LINE" sep:"none" help:"Set a field, role or context value, as a test's given does. Can be repeated."`
	File    string   `arg:"" help:"The spec."`
	Request string   `arg:"" help:"A request, as in a test."`
}

func (*explainCommand) Help() string {
	return `Prints the decision, each rule that bears on it with the value of every part, and what those rules read. The store starts empty.

Example:

    acgen explain course.acp --given 'Exercise("algo").open = true' \
        '"sam" can add Group("algo", "g1").members "sam"'`
}

func (c *explainCommand) Run(e *env) error {
	s, err := e.load(c.File)
	if err != nil {
		return err
	}
	var state eval.State
	if c.Test != nil {
		test, err := testNamed(s.policy, *c.Test)
		if err != nil {
			return err
		}
		state.Apply(test.Steps...)
	}
	for _, line := range c.Given {
		given, err := s.policy.ParseGiven("--given", line)
		if err != nil {
			return e.faultyArgument("--given", line, err)
		}
		state.Apply(given)
	}
	expect, err := s.policy.ParseRequest("request", c.Request)
	if err != nil {
		return e.faultyArgument("request", c.Request, err)
	}
	_, err = fmt.Fprint(e.stdout, explain.Text(expect.Request, state.Explain(expect.Request), inColour(e.stdout)))
	return err
}

// faultyArgument shows what is wrong with a line from the command line. That is wrong usage, not a finding.
func (e *env) faultyArgument(name, line string, err error) error {
	if err := e.explain(&spec{name: name, source: []byte(line)}, err); !errors.Is(err, errFinding) {
		return err
	}
	return fmt.Errorf("cannot use this %s: `acgen explain --help` has an example", name)
}

func testNamed(policy *lang.Policy, name string) (*lang.Test, error) {
	names := []string{"its tests are:"}
	for _, test := range policy.Tests {
		if test.Name == name {
			return test, nil
		}
		names = append(names, strconv.Quote(test.Name))
	}
	if len(policy.Tests) == 0 {
		names[0] = "it has no tests"
	}
	return nil, fmt.Errorf("%s has no test %q; %s", visible(policy.File), name, strings.Join(names, "\n  "))
}
