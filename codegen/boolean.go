package codegen

import (
	"slices"

	"github.com/dave/jennifer/jen"
)

// boolean is a Go condition: a constant, a single test, or a chain of && or of ||.
// Chains are kept in a form that go vet has nothing to say about.
type boolean struct {
	// value is that of a constant, which has neither code nor parts.
	value bool
	code  jen.Code
	op    string
	parts []boolean
	// truth is the runtime.Truth that a single test looks at, if it does.
	truth jen.Code
	// plain describes a test that calls nothing.
	plain plainTest
}

// plainTest is `variable op other`, or a bare variable.
type plainTest struct {
	variable, op, other string
	otherIsLiteral      bool
}

func constant(value bool) boolean { return boolean{value: value} }

func test(code jen.Code) boolean { return boolean{code: code} }

func (b boolean) is(value bool) bool { return b.code == nil && b.parts == nil && b.value == value }

func all(parts ...boolean) boolean { return chain("&&", parts) }

func anyOf(parts ...boolean) boolean { return chain("||", parts) }

func chain(op string, parts []boolean) boolean {
	decisive := op == "||"
	var flat []boolean
	for _, part := range parts {
		if part.op == op {
			flat = append(flat, part.parts...)
		} else {
			flat = append(flat, part)
		}
	}
	// Of `x == "a" && x == "b"` one part is false, and of `x != "a" || x != "b"` one is true.
	exclusiveOp := map[string]string{"&&": "==", "||": "!="}[op]
	compared, seen := map[string]bool{}, map[plainTest]bool{}
	var kept []boolean
	for _, part := range flat {
		plain := part.plain
		exclusive := plain.op == exclusiveOp && plain.otherIsLiteral
		switch {
		case part.is(!decisive), seen[plain]:
			continue
		case part.is(decisive), exclusive && compared[plain.variable]:
			return constant(decisive)
		}
		seen[plain] = plain != plainTest{}
		compared[plain.variable] = compared[plain.variable] || exclusive
		kept = append(kept, part)
	}
	switch len(kept) {
	case 0:
		return constant(!decisive)
	case 1:
		return kept[0]
	}
	return boolean{op: op, parts: kept, plain: plainChain(op, kept)}
}

// plainChain describes a chain that calls nothing, so that a repeat of it is recognised.
func plainChain(op string, parts []boolean) plainTest {
	whole := plainTest{op: op}
	for _, part := range parts {
		if part.plain == (plainTest{}) {
			return plainTest{}
		}
		whole.variable += "(" + part.plain.variable + " " + part.plain.op + " " + part.plain.other + ")"
	}
	return whole
}

// render gives each part of the outer chain a line of its own, unless all are short.
func (b boolean) render() jen.Code {
	return b.joined(slices.ContainsFunc(b.parts, func(part boolean) bool { return part.plain == plainTest{} }))
}

func (b boolean) joined(breakLines bool) jen.Code {
	if b.parts == nil {
		if b.code == nil {
			return jen.Lit(b.value)
		}
		return b.code
	}
	out := jen.Null()
	for i, part := range b.parts {
		if i > 0 {
			if out.Op(b.op); breakLines {
				out.Line()
			}
		}
		if part.parts != nil {
			out.Parens(part.joined(false))
		} else {
			out.Add(part.joined(false))
		}
	}
	return out
}
