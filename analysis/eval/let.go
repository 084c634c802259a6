package eval

import "github.com/acgregate/acgen/lang"

// enter returns the scope in which the condition of a used let is read.
func (e *evaluation) enter(in scope, use *lang.UseLet) (scope, letIn) {
	to := e.resolve(in, use.Of)
	to.holder, to.bound, to.proving = in.holder, nil, nil
	return to, letIn{use.Let, to.at, to.holder}
}

func (e *evaluation) useLet(in scope, use *lang.UseLet) Truth {
	to, key := e.enter(in, use)
	switch {
	case to.presence == unknown:
		return Unknown
	case use.Let.Group != nil && to.presence == unset:
		return False
	case use.Let.Group != nil:
		g := e.circuitOf(use.Let).solve(to, key)
		if p := in.proving; p != nil && p.circuit == g.circuit && g.rank >= p.rank {
			return Unknown // it was not known yet when p was settled, so it cannot be the reason
		}
		return g.truth
	}
	truth, done := e.lets[key]
	if !done {
		truth = e.truth(to, use.Let.Cond, Unknown)
		if e.lets == nil {
			e.lets = map[letIn]Truth{}
		}
		e.lets[key] = truth
	}
	return truth
}

// circuit finds the Kleene fixed point of one group of recursive lets. Each let on each object becomes a network of
// gates, once, and every gate starts unknown and is settled at most once. What is never settled lies on a loop
// or behind a doubt, and stays unknown. So the work is linear in the links, and takes no stack for depth.
type circuit struct {
	*evaluation
	group     *lang.LetGroup
	questions map[letIn]*gate
	// unwired holds the questions whose condition has not been looked at yet, nearest first.
	unwired []question
	settled int
}

type question struct {
	in  scope
	let *lang.Let
	out *gate
}

// gate is an `or` if one True input settles it, and an `and` if one False does.
type gate struct {
	circuit   *circuit
	settledBy Truth
	truth     Truth
	// open counts the inputs that are still unknown, and one more until all are wired.
	open    int
	outputs []*gate
	// rank counts the gates in the order in which they were settled.
	rank int
}

func (e *evaluation) circuitOf(let *lang.Let) *circuit {
	group := let.Group
	if e.circuits[group] == nil {
		if e.circuits == nil {
			e.circuits = map[*lang.LetGroup]*circuit{}
		}
		e.circuits[group] = &circuit{evaluation: e, group: group, questions: map[letIn]*gate{}}
	}
	return e.circuits[group]
}

// solve goes on until a question is settled or nothing is left to look at.
func (c *circuit) solve(in scope, key letIn) *gate {
	g := c.ask(in, key)
	for g.truth == Unknown && len(c.unwired) > 0 {
		next := c.unwired[0]
		c.unwired = c.unwired[1:]
		c.wire(next.out, next.in, next.let.Cond)
		c.feed(next.out, False)
	}
	return g
}

func (c *circuit) ask(in scope, key letIn) *gate {
	if c.questions[key] == nil {
		c.questions[key] = c.newGate(True)
		c.unwired = append(c.unwired, question{in, key.let, c.questions[key]})
	}
	return c.questions[key]
}

func (c *circuit) newGate(settledBy Truth) *gate {
	return &gate{circuit: c, settledBy: settledBy, truth: Unknown, open: 1}
}

// wire makes a condition one more input of out.
func (c *circuit) wire(out *gate, in scope, cond lang.Cond) {
	if out.truth != Unknown {
		return
	}
	out.open++
	switch input := c.gateOf(in, cond); {
	case input == nil:
		c.feed(out, c.truth(in, cond, Unknown))
	case input.truth == Unknown:
		input.outputs = append(input.outputs, out)
	default:
		c.feed(out, input.truth)
	}
}

// gateOf returns the gate of a condition, or nil if the condition can be worked out without the group.
func (c *circuit) gateOf(in scope, cond lang.Cond) *gate {
	switch cond := cond.(type) {
	case *lang.And, *lang.Or:
		_, isOr := cond.(*lang.Or)
		g := c.newGate(truthOf(isOr))
		for _, part := range lang.Parts(cond) {
			c.wire(g, in, part)
		}
		c.feed(g, g.settledBy.not())
		return g
	case *lang.Quantifier:
		elements, known := c.elements(in, cond)
		if !known {
			return nil
		}
		g := c.newGate(settling(cond))
		for _, inner := range elements {
			c.wire(g, inner, cond.Body)
		}
		c.feed(g, g.settledBy.not())
		return g
	case *lang.UseLet:
		if to, key := c.enter(in, cond); to.presence == present && cond.Let.Group == c.group {
			return c.ask(to, key)
		}
	}
	return nil
}

// feed gives one of a gate's open inputs its value, and passes on whatever that settles.
func (c *circuit) feed(first *gate, input Truth) {
	if input == Unknown {
		return
	}
	// A gate takes the value of the input that settles it, so one value runs through them all.
	for todo := []*gate{first}; len(todo) > 0; todo = todo[1:] {
		g := todo[0]
		if g.open--; g.truth == Unknown && (input == g.settledBy || g.open == 0) {
			c.settled++
			g.truth, g.rank = input, c.settled
			todo = append(todo, g.outputs...)
		}
	}
}
