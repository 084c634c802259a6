package replay

import (
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime/crdt"
)

// sample picks one errand in so many, with all its repetitions. A repeated request costs less than a first one,
// so a sample of single actions would not cost what the whole workload does.
type sample struct {
	every   int
	numbers map[errand]int
}

// errand is what repeated actions have in common, such as a tutor marking one student.
type errand struct{ action, user, object, element string }

func errandOf(a workload.Action) errand {
	steps := a.Steps(&stats.Tx{})
	last := steps[len(steps)-1]
	e := errand{action: a.Name, user: a.User, object: last.At.Locate().Object.Key}
	if added, ok := last.Op.(crdt.Add); ok {
		e.element = added[0]
	}
	return e
}

func (s sample) split(actions []workload.Action) (timed, rest []workload.Action) {
	for _, a := range actions {
		e := errandOf(a)
		if _, known := s.numbers[e]; !known {
			s.numbers[e] = len(s.numbers)
		}
		if s.numbers[e]%s.every == 0 {
			timed = append(timed, a)
		} else {
			rest = append(rest, a)
		}
	}
	return timed, rest
}
