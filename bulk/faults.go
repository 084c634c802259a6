package bulk

import (
	"fmt"
	"strings"
)

// Fault is one thing that is wrong with a file.
type Fault struct {
	Line  int
	Cause string
}

func (f Fault) String() string { return fmt.Sprintf("line %d: %s", f.Line, f.Cause) }

// Faults is the error of a file that Import has refused. Nothing has been written.
type Faults struct {
	// List holds up to 1,000 faults in the order of their lines, and More counts the others.
	List []Fault
	More int
	// Existing counts those of them that are about an object which the store has otherwise.
	Existing int
}

const mostFaults = 1000

func (f *Faults) add(fault Fault) {
	if len(f.List) < mostFaults {
		f.List = append(f.List, fault)
	} else {
		f.More++
	}
}

func (f *Faults) Error() string {
	lines := make([]string, len(f.List))
	for i, fault := range f.List {
		lines[i] = fault.String()
	}
	if f.More > 0 {
		lines = append(lines, fmt.Sprintf("and %d more faults", f.More))
	}
	return strings.Join(lines, "\n")
}
