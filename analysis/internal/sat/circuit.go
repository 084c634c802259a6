// Package sat builds Boolean formulas that share their parts, and hands them to gophersat.
package sat

import (
	"encoding/binary"
	"slices"
)

// Formula is a variable or a gate of one Circuit, or the negation of one.
// Formulas that are built alike are equal, whatever the order of their parts.
type Formula uint32

// The constants, which belong to every Circuit.
const (
	False Formula = iota
	True
)

// Const returns True or False.
func Const(b bool) Formula {
	if b {
		return True
	}
	return False
}

// Not returns the negation of f.
func (f Formula) Not() Formula { return f ^ 1 }

func (f Formula) negated() bool     { return f&1 == 1 }
func (f Formula) positive() Formula { return f &^ 1 }

// Circuit holds formulas. The zero value is ready, for one goroutine.
type Circuit struct {
	// nodes holds the parts of each and-gate, and nil for each variable.
	nodes [][]Formula
	gates map[string]Formula

	sorted []Formula
	key    []byte
}

// Size is the number of variables and gates.
func (c *Circuit) Size() int { return len(c.nodes) }

// Var returns a new variable.
func (c *Circuit) Var() Formula { return c.add(nil) }

func (c *Circuit) add(parts []Formula) Formula {
	c.nodes = append(c.nodes, parts)
	return Formula(2 * len(c.nodes))
}

func (c *Circuit) parts(f Formula) []Formula {
	if f <= True {
		return nil
	}
	return c.nodes[f/2-1]
}

// And is true if all parts are.
func (c *Circuit) And(parts ...Formula) Formula {
	c.sorted = append(c.sorted[:0], parts...)
	return c.gate()
}

// Or is true if some part is.
func (c *Circuit) Or(parts ...Formula) Formula {
	c.sorted = c.sorted[:0]
	for _, part := range parts {
		c.sorted = append(c.sorted, part.Not())
	}
	return c.gate().Not()
}

// Implies is true unless x is true and y is false.
func (c *Circuit) Implies(x, y Formula) Formula { return c.Or(x.Not(), y) }

// If is then where cond is true, and otherwise elsewhere.
func (c *Circuit) If(cond, then, otherwise Formula) Formula {
	return c.And(c.Implies(cond, then), c.Or(cond, otherwise))
}

// Iff is true if x and y agree.
func (c *Circuit) Iff(x, y Formula) Formula { return c.If(x, y, y.Not()) }

// gate returns the conjunction of c.sorted. Sorting puts the constants first, and each part next to its negation.
func (c *Circuit) gate() Formula {
	slices.Sort(c.sorted)
	parts := slices.Compact(c.sorted)
	if len(parts) > 0 && parts[0] == True {
		parts = parts[1:]
	}
	switch len(parts) {
	case 0:
		return True
	case 1:
		return parts[0]
	}
	c.key = c.key[:0]
	for i, part := range parts {
		if part == False || i > 0 && part == parts[i-1].Not() {
			return False
		}
		c.key = binary.LittleEndian.AppendUint32(c.key, uint32(part))
	}
	gate, ok := c.gates[string(c.key)]
	if !ok {
		if c.gates == nil {
			c.gates = map[string]Formula{}
		}
		gate = c.add(slices.Clone(parts))
		c.gates[string(c.key)] = gate
	}
	return gate
}

// Walker returns a function that calls visit with the variables of a formula, each once over all its calls.
func (c *Circuit) Walker(visit func(variable Formula)) func(Formula) {
	seen := map[Formula]bool{False: true}
	var walk func(Formula)
	walk = func(f Formula) {
		if f = f.positive(); seen[f] {
			return
		}
		seen[f] = true
		parts := c.parts(f)
		if parts == nil {
			visit(f)
		}
		for _, part := range parts {
			walk(part)
		}
	}
	return walk
}

// LiteralWalker is like Walker, but tells how a variable is used: it is negated where the formula gains by its being
// false. A variable that is used both ways is visited twice.
func (c *Circuit) LiteralWalker(visit func(literal Formula)) func(Formula) {
	seen := map[Formula]bool{False: true, True: true}
	var walk func(Formula)
	walk = func(f Formula) {
		if seen[f] {
			return
		}
		seen[f] = true
		parts := c.parts(f)
		if parts == nil {
			visit(f)
		}
		for _, part := range parts {
			walk(part ^ f&1)
		}
	}
	return walk
}

// Assignment gives every variable a value. One that the solved formula does not use is false.
type Assignment struct {
	circuit *Circuit
	values  map[Formula]bool
}

// Holds returns the value of f.
func (a *Assignment) Holds(f Formula) bool {
	value, known := a.values[f.positive()]
	if parts := a.circuit.parts(f); !known && parts != nil {
		value = !slices.ContainsFunc(parts, func(part Formula) bool { return !a.Holds(part) })
		a.values[f.positive()] = value
	}
	return value != f.negated()
}
