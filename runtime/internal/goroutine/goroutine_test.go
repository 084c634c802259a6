package goroutine

import "testing"

func TestOnlyTheGoroutineInsideIsMarked(t *testing.T) {
	func() {
		defer func() { _ = recover() }()
		_ = Mark(func() error {
			_ = Mark(func() error { return nil })
			other := make(chan bool)
			go func() { other <- Marked() }()
			if first := Marked(); <-other || !first || !Marked() {
				t.Error("the wrong goroutine is marked")
			}
			if !Within(1) || Within(2) {
				t.Error("the stack shows the wrong depth")
			}
			panic("on the way out")
		})
	}()
	if Marked() {
		t.Error("the mark has stayed")
	}
}
