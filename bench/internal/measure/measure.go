// Package measure times things in turns, so that whatever else the machine does falls on all of them alike.
package measure

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Series holds one figure for each round of a measurement.
type Series []float64

// Median returns the middle figure.
func (s Series) Median() float64 {
	sorted := slices.Sorted(slices.Values(s))
	return (sorted[len(s)/2] + sorted[(len(s)-1)/2]) / 2
}

// Sum adds the figures up.
func (s Series) Sum() (sum float64) {
	for _, x := range s {
		sum += x
	}
	return sum
}

// Over divides each round's figure by that of the same round in another series.
func (s Series) Over(base Series) Series {
	ratios := make(Series, len(s))
	for i := range s {
		ratios[i] = s[i] / base[i]
	}
	return ratios
}

// Around formats a figure with the series' lowest and highest as its spread.
func (s Series) Around(figure float64) string {
	return fmt.Sprintf("%s (%s to %s)", Format(figure), Format(slices.Min(s)), Format(slices.Max(s)))
}

func (s Series) String() string { return s.Around(s.Median()) }

// Format writes a figure with about three significant digits.
func Format(x float64) string {
	switch size := math.Abs(x); {
	case size >= 99.95:
		return Count(int(math.Round(x)))
	case size >= 9.995:
		return fmt.Sprintf("%.1f", x)
	case size >= 0.1 || size == 0:
		return fmt.Sprintf("%.2f", x)
	}
	return fmt.Sprintf("%.3f", x)
}

// Count writes a whole number with commas between the thousands.
func Count(n int) string {
	if n > -1000 && n < 1000 {
		return fmt.Sprint(n)
	}
	return fmt.Sprintf("%s,%03d", Count(n/1000), max(n, -n)%1000)
}

// InTurns gives each task a turn in each round, and returns their nanoseconds per call. In a turn a task is
// called until the given time has passed, and at least once. The first round only warms up, and is left out.
func InTurns(rounds int, turn time.Duration, tasks ...func() error) ([]Series, error) {
	times := make([]Series, len(tasks))
	for round := range rounds + 1 {
		for place := range tasks {
			i := (place + round) % len(tasks)
			each, err := repeat(turn, tasks[i])
			if err != nil {
				return nil, err
			}
			if round > 0 {
				times[i] = append(times[i], each)
			}
		}
	}
	return times, nil
}

func repeat(turn time.Duration, task func() error) (nanoseconds float64, err error) {
	start, calls := time.Now(), 0
	// The batches grow so that reading the clock costs next to nothing.
	for batch := 1; ; batch += batch/4 + 1 {
		for range batch {
			if err := task(); err != nil {
				return 0, err
			}
		}
		calls += batch
		if elapsed := time.Since(start); elapsed >= turn {
			return float64(elapsed) / float64(calls), nil
		}
	}
}

// Per divides each figure by n.
func (s Series) Per(n float64) Series { return s.Over(slices.Repeat(Series{n}, len(s))) }
