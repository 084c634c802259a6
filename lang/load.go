// Package lang reads, checks and formats .acp specs. [Load] gives the checked model, a [Policy],
// which is all that the code generator and the analyses see of a spec.
package lang

import "github.com/acgregate/acgen/internal/syntax"

// MaxSize is the size in bytes of the largest spec. A caller need not read more than one byte beyond it.
const MaxSize = syntax.MaxSize

// Load parses and checks a spec. The name is only used in diagnostics, and the error is [Diagnostics]:
// all faults of syntax or, if there are none, all faults of meaning.
func Load(name string, src []byte) (*Policy, error) {
	file, err := parse(name, src)
	if err != nil {
		return nil, err
	}
	c := newChecker(name, file)
	if err := c.run(c.spec); err != nil {
		return nil, err
	}
	return c.policy, nil
}

// Decode returns the text that positions refer to: UTF-8 with "\n" line ends and no byte-order mark.
// The error is [Diagnostics], and comes with as much text as could be made out.
func Decode(name string, src []byte) (string, error) {
	text, fault := syntax.Decode(src)
	if fault != nil {
		return text, syntaxErrors(name, []syntax.Error{*fault})
	}
	return text, nil
}

// ParseRequest checks one request in the syntax of tests, such as `"sam" add Group("a", "g").members "sam"`.
// The word `can` or `cannot` is optional, and Can is false only with `cannot`.
// The error is [Diagnostics], with name as their file.
func (p *Policy) ParseRequest(name, text string) (*Expect, error) {
	return parseLine(p, name, text, syntax.ParseRequest, (*checker).expect)
}

// ParseGiven checks one given line of a test, such as `Exercise("algo").open = true`.
// The word `given` is optional. The error is [Diagnostics], with name as their file.
func (p *Policy) ParseGiven(name, text string) (Step, error) {
	return parseLine(p, name, text, syntax.ParseGiven, func(c *checker, g *syntax.Given) Step { return c.given(c.source(g.Span), g) })
}

// ParsePlace checks an object or a place in its data, written as in a test: `Exam("e")` or `Exam("e").grades["sam"]`.
// The Node of a whole object is its Root. The error is [Diagnostics], with name as their file.
func (p *Policy) ParsePlace(name, text string) (Place, error) {
	return parseLine(p, name, text, syntax.ParsePlace, func(c *checker, path *syntax.Path) Place {
		place, role := c.place(path)
		if role != nil {
			c.errorf(start(path.Steps[0].Name.Span), "bad-path", "%s is a role, but an object or a field is needed here", quote(role.Name))
		}
		return place
	})
}

// parseLine reads and checks one piece of a test against a loaded policy.
func parseLine[Node, Model any](p *Policy, name, text string, read func(string) (*syntax.File, *Node), check func(*checker, *Node) Model) (Model, error) {
	var model, none Model
	text, err := Decode(name, []byte(text))
	if err != nil {
		return none, err
	}
	file, node := read(text)
	if node == nil {
		return none, syntaxErrors(name, file.Errors)
	}
	c := checkerFor(p, name, file)
	if err := c.run(func() { model = check(c, node) }); err != nil {
		return none, err
	}
	return model, nil
}

func parse(name string, src []byte) (*syntax.File, error) {
	text, err := Decode(name, src)
	if err != nil {
		return nil, err
	}
	file := syntax.Parse(text)
	if len(file.Errors) > 0 {
		return nil, syntaxErrors(name, file.Errors)
	}
	return file, nil
}

func syntaxErrors(name string, faults []syntax.Error) Diagnostics {
	all := make(Diagnostics, len(faults))
	for i, e := range faults {
		all[i] = Diagnostic{File: name, Pos: Pos(e.Pos), Code: e.Code, Message: e.Message, Suggestion: e.Suggestion}
	}
	return all
}
