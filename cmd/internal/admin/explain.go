package admin

import (
	"strings"

	"github.com/acgregate/acgen/cmd/internal/explain"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// contextFlags is the flag of the commands that decide a request.
type contextFlags struct {
	Context []string `placeholder:"NAME=VALUE" sep:"none" help:"Set a field of the context, with the value as in a test. Can be repeated."`
}

func (c contextFlags) givens(policy *lang.Policy) (givens []lang.Step, err error) {
	givens = make([]lang.Step, len(c.Context))
	for i := 0; i < len(givens) && err == nil; i++ {
		givens[i], err = policy.ParseGiven("--context", "context."+strings.TrimPrefix(c.Context[i], "context."))
	}
	return givens, err
}

type explainCommand struct {
	format       `embed:""`
	contextFlags `embed:""`
	Request      string `arg:"" help:"A request, as in a test."`
}

func (*explainCommand) Help() string {
	return `Prints the decision, each rule that bears on it with the value of every part, and what those rules read. It changes nothing.

Example:

    acadmin explain '"bob" can read Folder("plans")' --context now=1700000000`
}

type jsonExplanation struct {
	User    string `json:"user"`
	Request string `json:"request"`
	// Allowed is false for a read of which some part is withheld.
	Allowed     bool   `json:"allowed"`
	Withheld    bool   `json:"withheld"`
	Line        int    `json:"line,omitempty"`
	Rule        string `json:"rule,omitempty"`
	Explanation string `json:"explanation"`
}

func (c *explainCommand) Run(e *env) error {
	if err := e.loadSpec(); err != nil {
		return err
	}
	expect, err := e.policy.ParseRequest("request", c.Request)
	if err != nil {
		return err
	}
	givens, err := c.givens(e.policy)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	x, err := o.Explain(e.ctx, expect.Request, givens)
	if err != nil {
		return err
	}
	result := jsonExplanation{
		User: expect.User, Request: spell.Effect(expect.Request), Allowed: x.Can(), Withheld: x.Withheld,
		Explanation: explain.Text(expect.Request, x, false),
	}
	if x.Rule != nil {
		result.Line, result.Rule = x.Rule.Pos.Line, x.Rule.Text
	}
	return show(e.stdout, c.format, result, result.Explanation)
}
