package runtime

import goruntime "runtime"

// While a May runs, only the stack tells a call that belongs to it from one that another goroutine makes.

// pretend runs the function of a May, and leaves a frame on the stack by which insideMay knows it.
//
//go:noinline
func pretend(try func() error) error { return try() }

var pretendFrame = func() uintptr {
	var caller [1]uintptr
	_ = pretend(func() error { goruntime.Callers(2, caller[:]); return nil })
	return caller[0]
}()

// insideMay reports whether the calling goroutine is inside at least so many calls of May.
// It looks at no more of the stack than it has to.
func insideMay(depth int) bool {
	var frames [8]uintptr
	for skip := 2; depth > 0; skip += len(frames) {
		n := goruntime.Callers(skip, frames[:])
		if n == 0 {
			return false
		}
		for _, frame := range frames[:n] {
			if frame == pretendFrame {
				depth--
			}
		}
	}
	return true
}
