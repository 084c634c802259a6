package replay

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime/typed"
)

// run carries out one action.
func (s *Side) run(ctx context.Context, o Options, a workload.Action) error {
	all := a.Steps(&stats.Tx{})
	length := len(all)
	if o.Style == Single {
		length = 1
	}
	for first := 0; first < len(all); first += length {
		var err error
		if unbound := all[first : first+length]; s.plain {
			err = s.runPlain(ctx, unbound)
		} else {
			transact := s.Client.Transact
			if !o.NoView && !slices.ContainsFunc(unbound, func(step workload.Step) bool { return !step.Reads() }) {
				transact = s.Client.View
			}
			err = transact(ctx, a.User, func(tx *stats.Tx) error { return s.do(tx, o.Style, a.Steps(tx)[first:first+length]) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Side) do(tx *stats.Tx, style Style, steps []workload.Step) error {
	if style == Batched {
		if err := tx.Preload(reads(steps)...); err != nil {
			return err
		}
	}
	for _, step := range steps {
		if step.Reads() && s.BeforeRead != nil {
			if err := s.BeforeRead(tx.Untyped().User(), step.At.Locate()); err != nil {
				return err
			}
		}
		if err := step.Do(); err != nil {
			return err
		}
	}
	return nil
}

func reads(steps []workload.Step) (parts []typed.Located) {
	for _, step := range steps {
		if step.Reads() {
			parts = append(parts, step.At)
		}
	}
	return parts
}
