package codegen

import (
	"strconv"
	"strings"

	"github.com/dave/jennifer/jen"
)

// keyed is one field of a composite literal. Unlike jen.Dict it keeps the order.
func keyed(name string, value jen.Code) jen.Code { return jen.Id(name).Op(":").Add(value) }

// multiline is the braces of a composite literal with one item a line.
func multiline(items ...jen.Code) *jen.Statement {
	return jen.Custom(jen.Options{Open: "{", Close: "}", Separator: ",", Multi: true}, items...)
}

func literals(texts []string) []jen.Code {
	items := make([]jen.Code, len(texts))
	for i, text := range texts {
		items[i] = jen.Lit(text)
	}
	return items
}

func stringSlice(texts []string) *jen.Statement {
	return jen.Index().String().Values(literals(texts)...)
}

// text is a string literal, in backquotes if that spares it some backslashes.
func text(s string) *jen.Statement {
	if strings.Contains(s, `"`) && strconv.CanBackquote(s) && harmless(s) == s {
		return jen.Op("`" + s + "`")
	}
	return jen.Lit(s)
}

// number is an untyped constant, which jen.Lit would wrap in a conversion.
func number(n int64) *jen.Statement { return jen.Op(strconv.FormatInt(n, 10)) }
