package eval

// Truth is the value of a condition. The values are ordered, so `and` is min and `or` is max.
type Truth uint8

// Unknown is what replicas disagree on, or what a request leaves open.
const (
	False Truth = iota
	Unknown
	True
)

// String returns the word that reviewers see.
func (t Truth) String() string { return [...]string{"false", "contested", "true"}[t] }

func (t Truth) not() Truth { return True - t }

func truthOf(b bool) Truth {
	if b {
		return True
	}
	return False
}

// agreed returns what test says of every item, or Unknown if the items disagree.
func agreed[T any](items []T, test func(T) Truth) Truth {
	if len(items) == 0 {
		return False
	}
	first := test(items[0])
	for _, item := range items[1:] {
		if test(item) != first {
			return Unknown
		}
	}
	return first
}
