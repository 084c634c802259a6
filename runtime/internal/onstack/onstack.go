// Package onstack tells a call made within a function from one that another goroutine makes meanwhile.
// Only the stack knows the difference.
package onstack

import "runtime"

// Run calls try, and leaves a frame on the stack by which Within knows it.
//
//go:noinline
func Run(try func() error) error { return try() }

var runFrame = func() uintptr {
	var caller [1]uintptr
	_ = Run(func() error { runtime.Callers(2, caller[:]); return nil })
	return caller[0]
}()

// Within reports whether the calling goroutine is inside at least so many calls of Run.
// It looks at no more of the stack than it has to.
func Within(depth int) bool {
	var frames [8]uintptr
	for skip := 2; depth > 0; skip += len(frames) {
		n := runtime.Callers(skip, frames[:])
		if n == 0 {
			return false
		}
		for _, frame := range frames[:n] {
			if frame == runFrame {
				depth--
			}
		}
	}
	return true
}
