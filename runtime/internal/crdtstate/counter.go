package crdtstate

import (
	"errors"
	"math"
	"math/bits"
	"slices"
)

// wide is a 128-bit integer. Antidote's counters do not wrap around, so these must not either.
type wide struct{ high, low uint64 }

func widen(n int64) wide { return wide{uint64(n >> 63), uint64(n)} }

func (w wide) plus(x wide) wide {
	low, carry := bits.Add64(w.low, x.low, 0)
	return wide{w.high + x.high + carry, low}
}

func (w wide) minus(x wide) wide {
	low, borrow := bits.Sub64(w.low, x.low, 0)
	return wide{w.high - x.high - borrow, low}
}

// A run sums the increments of one replica to a FatCounter that no reset has seen. Any reset sees
// a prefix of them, so two running totals do the work of a list that would grow with every increment.
type run struct {
	replica     int
	first, last uint64 // times of the increments it covers
	base, total wide   // the replica's running total before and after them
}

func (s *State) count() (int64, error) {
	sum := s.total
	for _, r := range s.runs {
		sum = sum.plus(r.total.minus(r.base))
	}
	if sum != widen(int64(sum.low)) {
		return int64(sum.high)>>63 ^ math.MaxInt64, errors.New("a counter has outgrown 64 bits")
	}
	return int64(sum.low), nil
}

func increment(amount int64) Effect {
	return func(s *State) *State {
		next := s.copy()
		next.total = next.total.plus(widen(amount))
		return &next
	}
}

func (w Writer) fatIncrement(amount int64) Effect {
	now := w.Now()
	var before *wide // the writer's running total, learnt when it applies its own effect
	return func(s *State) *State {
		runs := slices.Clone(s.copy().runs)
		i := slices.IndexFunc(runs, func(r run) bool { return r.replica == w.Replica })
		if before == nil {
			before = new(wide)
			if i >= 0 {
				*before = runs[i].total
			}
		}
		if i < 0 {
			i, runs = len(runs), append(runs, run{replica: w.Replica, first: now, base: *before})
		}
		runs[i].last, runs[i].total = now, before.plus(widen(amount))
		return &State{runs: runs}
	}
}

func fatReset(seen []run) Effect {
	return func(s *State) *State {
		var runs []run
		for _, r := range s.copy().runs {
			for _, gone := range seen {
				if gone.replica == r.replica && gone.last >= r.first {
					r.first, r.base = gone.last+1, gone.total
				}
			}
			if r.first <= r.last {
				runs = append(runs, r)
			}
		}
		return &State{runs: runs}
	}
}
