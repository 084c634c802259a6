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

func truth(b bool) Truth {
	if b {
		return True
	}
	return False
}

func (t Truth) not() Truth {
	if t == Unknown {
		return Unknown
	}
	return truth(t == False)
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
