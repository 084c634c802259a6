package onstack

import "testing"

func below(frames int, ask func() bool) bool {
	if frames == 0 {
		return ask()
	}
	return below(frames-1, ask)
}

func TestWithinCountsTheRunsOfItsOwnGoroutine(t *testing.T) {
	for frames := range 40 {
		_ = Run(func() error {
			return Run(func() error {
				other := make(chan bool)
				go func() { _ = Run(func() error { other <- Within(2); return nil }) }()
				if <-other || !below(frames, func() bool { return Within(2) && !Within(3) }) {
					t.Errorf("wrong below %d frames", frames)
				}
				return nil
			})
		})
	}
}
