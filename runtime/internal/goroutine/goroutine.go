// Package goroutine tells a call made within a function from one that another goroutine makes meanwhile.
//
// Go gives a goroutine no name, and searching the stack for a known frame costs as much as a whole request does.
// So there is also a quick mark: the one setting that each goroutine has to itself, and that those which it starts
// do not inherit. Its own effect is that a fault at a wild address panics, as one at nil does, where it would have crashed.
package goroutine

import (
	"runtime"
	"runtime/debug"
)

// Mark runs try with the calling goroutine marked, and with a known frame on its stack.
//
//go:noinline
func Mark(try func() error) error {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	return try()
}

// Marked reports whether the calling goroutine is inside Mark. One that has set debug.SetPanicOnFault passes too.
func Marked() bool {
	marked := debug.SetPanicOnFault(false)
	debug.SetPanicOnFault(marked)
	return marked
}

var markFrame = func() uintptr {
	var caller [1]uintptr
	_ = Mark(func() error { runtime.Callers(2, caller[:]); return nil })
	return caller[0]
}()

// Within reports whether the calling goroutine is inside at least so many calls of Mark.
// It looks at no more of the stack than it has to.
func Within(depth int) bool {
	var frames [8]uintptr
	for skip, n := 2, len(frames); depth > 0 && n == len(frames); skip += n {
		n = runtime.Callers(skip, frames[:])
		for _, frame := range frames[:n] {
			if frame == markFrame {
				depth--
			}
		}
	}
	return depth <= 0
}
