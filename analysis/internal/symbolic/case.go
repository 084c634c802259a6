package symbolic

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/lang"
)

var errUnconfirmed = errors.New("the prover found a case that the evaluator does not confirm")

// Case is something to find an example of.
type Case struct {
	Encoder *Encoder
	Action  *lang.Action
	Goal    sat.Formula
	// Confirm replays an example through the evaluator, and reports whether it shows what Goal says.
	Confirm func(*Example) bool
}

// Example returns some confirmed example, or nil if it is proved that there is none.
func (c Case) Example(ctx context.Context) (*Example, error) {
	q, err := c.Encoder.solve(ctx, question{c.Goal, anyState})
	if q == nil {
		return nil, err
	}
	if example := c.Encoder.example(q, c.Action); c.Confirm(example) {
		return example, nil
	}
	return nil, errUnconfirmed
}

// Plainest returns a small confirmed example of one of the cases, with that case's action, or else an error.
// It prefers a state with nothing contested, and then any verb to a delete, which stands in for several.
func Plainest(ctx context.Context, cases []Case) (*Example, *lang.Action, error) {
	isDelete := func(c Case) bool { return c.Action.Verb == lang.Delete }
	cases = slices.Concat(
		slices.DeleteFunc(slices.Clone(cases), isDelete),
		slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return !isDelete(c) }),
	)
	var doubt error
	for among := calm; among <= anyState; among++ {
		for _, c := range cases {
			q, err := c.Encoder.solve(ctx, question{c.Goal, among})
			if doubt = cmp.Or(doubt, err); q == nil {
				continue
			}
			q.Tidy(ctx)
			if example := c.Encoder.example(q, c.Action); c.Confirm(example) {
				return example.shrink(c.Confirm), c.Action, nil
			}
		}
	}
	return nil, nil, cmp.Or(doubt, errUnconfirmed)
}
