package lang

import (
	"strconv"

	"github.com/acgregate/acgen/internal/syntax"
)

// The operands of a test are all written out. Each of these functions reads one kind, and
// reports any other; what says what the operand is for.

func (c *checker) notLiteral(x *syntax.Operand, what, want string) {
	c.errorf(start(x.Span), "type-mismatch", "%s must be %s, not %s", what, want, quote(c.file.Text(x.Tokens)))
}

func (c *checker) textLiteral(x *syntax.Operand, what string) string {
	if x.String == nil {
		c.notLiteral(x, what, "a string in double quotes")
		return ""
	}
	return x.String.Value()
}

func (c *checker) nonEmpty(x *syntax.Operand, what string) string {
	text := c.textLiteral(x, what)
	if text == "" {
		c.errorf(start(x.Span), "bad-test", "%s cannot be empty", what)
	}
	return text
}

func (c *checker) intLiteral(x *syntax.Operand, what string) int64 {
	if x.Int == "" {
		c.notLiteral(x, what, "an integer")
		return 0
	}
	return integer(x)
}

func (c *checker) boolLiteral(x *syntax.Operand, what string) bool {
	if x.Bool == "" {
		c.notLiteral(x, what, "`true` or `false`")
	}
	return x.Bool == "true"
}

func (c *checker) registerLiteral(x *syntax.Operand, register *Node) string {
	what := "the value of " + nameOf(register)
	if register.OfInt {
		return strconv.FormatInt(c.intLiteral(x, what), 10)
	}
	return c.textLiteral(x, what)
}

// listLiteral returns each distinct item once.
func (c *checker) listLiteral(x *syntax.Operand, what, whatItem string, read func(*syntax.Operand, string) string) []string {
	if x.List == nil {
		c.notLiteral(x, what, "a list in square brackets")
		return nil
	}
	items, seen := []string{}, map[string]bool{}
	for _, item := range x.List.Items {
		if text := read(item, whatItem); !seen[text] {
			items, seen[text] = append(items, text), true
		}
	}
	return items
}
