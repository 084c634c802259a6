package runtime

// Truth is the value of a condition. An allow needs True; a deny fires unless False.
type Truth uint8

// Unknown is the zero value, so that a forgotten answer opens nothing and lifts no ban.
const (
	// Unknown is what concurrent writes that disagree give.
	Unknown Truth = iota
	False
	True
)

func (t Truth) String() string {
	switch t {
	case True:
		return "true"
	case False:
		return "false"
	default:
		return "unknown"
	}
}

// TruthOf returns True or False.
func TruthOf(b bool) Truth {
	if b {
		return True
	}
	return False
}

// Between returns the Truth of a condition, given whether it surely holds and whether it possibly does.
func Between(surely, possibly bool) Truth {
	if surely != possibly {
		return Unknown
	}
	return TruthOf(surely)
}

// Or is Kleene's "or". It calls next unless t is True.
func (t Truth) Or(next func() Truth) Truth {
	if t == True {
		return True
	}
	return t.or(next())
}

// And is Kleene's "and". It calls next unless t is False.
func (t Truth) And(next func() Truth) Truth {
	if t == False {
		return False
	}
	return t.Not().or(next().Not()).Not()
}

// Not swaps True and False.
func (t Truth) Not() Truth {
	if t == Unknown {
		return Unknown
	}
	return TruthOf(t == False)
}

func (t Truth) or(u Truth) Truth {
	switch {
	case t == True || u == True:
		return True
	case t == False && u == False:
		return False
	}
	return Unknown
}

// agreed returns what test says of all the concurrent values, or Unknown if it is of two minds.
func agreed(values []string, test func(string) Truth) Truth {
	first := test(values[0])
	for _, v := range values[1:] {
		if test(v) != first {
			return Unknown
		}
	}
	return first
}
