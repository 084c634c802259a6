package codegen

import (
	"strings"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/lang"
)

// ruleName is how code refers to a rule. It comes from the rule's first words, which outlast its position.
type ruleName struct {
	// stem is those words, such as AllowAddMembers, and variable holds the runtime.Rule.
	stem, variable string
}

func (g *generator) nameRules() {
	for _, rule := range g.policy.Rules {
		if rule.Kind == lang.Allow || rule.Kind == lang.Deny {
			stem, prefix := ruleStem(rule), "rule"
			if rule.Object != nil {
				prefix += goName(rule.Object.Name)
			}
			g.rules[rule] = ruleName{stem, g.private.fresh(prefix + stem)}
			g.rulesIn[rule.Object] = append(g.rulesIn[rule.Object], rule)
		}
	}
}

func ruleStem(rule *lang.Rule) (stem string) {
	const mostWords = 3
	head, _, _ := strings.Cut(rule.Text, "[")
	for i, word := range strings.FieldsFunc(head, func(r rune) bool { return strings.ContainsRune(" \t,.(\"", r) }) {
		if i == mostWords || word == "if" || word == "only" {
			break
		}
		stem += goName(word)
	}
	return stem
}

// home is the key of an object's rules in the table of positions. A nil object is the top level.
func home(o *lang.Object) *jen.Statement {
	if o == nil {
		return jen.Lit("")
	}
	return jen.Lit(o.Name)
}

// ruleVars declares the rules that stand in an object, or at top level if it is nil.
func (g *generator) ruleVars(o *lang.Object) []jen.Code {
	var vars []jen.Code
	for i, rule := range g.rulesIn[o] {
		vars = append(vars, jen.Id(g.rules[rule].variable).Op("=").Id("citeRule").Call(home(o), jen.Lit(i), text(rule.Text)))
	}
	if vars == nil {
		return nil
	}
	return []jen.Code{jen.Line().Var().Defs(vars...)}
}

// positionTable writes the only code that depends on where things stand in the spec.
func (g *generator) positionTable() []jen.Code {
	var rows []jen.Code
	for _, o := range append([]*lang.Object{nil}, g.policy.Objects...) {
		var positions []jen.Code
		for _, rule := range g.rulesIn[o] {
			positions = append(positions, jen.Values(jen.Lit(rule.Pos.Line), jen.Lit(rule.Pos.Col)))
		}
		if positions != nil {
			rows = append(rows, home(o).Op(":").Values(positions...))
		}
	}
	if rows == nil {
		return nil
	}
	return []jen.Code{
		jen.Line().Func().Id("citeRule").Params(jen.Id("object").String(), jen.Id("n").Int(), jen.Id("text").String()).Op("*").Add(rt("Rule")).Block(
			jen.Id("at").Op(":=").Id("rulePositions").Index(jen.Id("object")).Index(jen.Id("n")),
			jen.Return(jen.Op("&").Add(rt("Rule")).Values(
				keyed("File", jen.Lit(g.spec)), keyed("Line", jen.Id("at").Dot("line")), keyed("Col", jen.Id("at").Dot("col")), keyed("Text", jen.Id("text"))))),
		documented("rulePositions says where each object's rules stand in the spec. Those at top level are under \"\".").
			Var().Id("rulePositions").Op("=").Map(jen.String()).Index().Op("struct{ line, col int }").Add(multiline(rows...)),
	}
}
