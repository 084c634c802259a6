// Package goroutine tells a call made within a function from one that another goroutine makes meanwhile.
//
// Go gives a goroutine no name, and searching the stack for a known frame costs more than a whole request does.
// So the mark is the one setting that each goroutine has to itself, and that those which it starts do not inherit.
// Its own effect is that a fault at a wild address panics, as one at nil does, where it would have crashed.
package goroutine

import "runtime/debug"

// Mark runs try with the calling goroutine marked.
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
