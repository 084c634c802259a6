package syntax

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/alecthomas/participle/v2/lexer"
)

// unexpected reports that the item that starts here cannot go on with the token at a position.
func (p *parser) unexpected(at lexer.Position, prod wording) {
	lex := *p.lex
	start := lex.RawCursor()
	for t := lex.Peek(); !t.EOF() && t.Pos != at; t = lex.Peek() {
		lex.Next()
	}
	before, found := lex.Range(start, lex.RawCursor()), *lex.Peek()
	if len(before) == 0 && found.Type == stringToken && prod == testLineForm.wording { // the look-ahead for `can` has failed
		before, found = []lexer.Token{found}, p.peek(1)
	}
	if found.Type == faultyToken {
		return
	}
	want := prod.opening
	if len(before) > 0 {
		want = prod.expectation(before, found)
	}
	if found.Type == reservedToken && want == aName {
		p.report(Error{PosOf(found), "reserved-word", Quote(found.Value) + " is a reserved word, and cannot be a name", "choose another name"})
		return
	}
	message := fmt.Sprintf("expected %s, found %s", want, describe(found))
	p.report(Error{PosOf(found), "syntax", message, cmp.Or(advice(before, found), prod.form)})
}

const (
	aName  = "a name"
	aPlace = "an object or `context`"
)

// expectation says what could follow the first tokens of an item.
func (prod wording) expectation(before []lexer.Token, found lexer.Token) string {
	for len(before) > 1 && before[1].Type == nameToken && slices.Contains([]string{"created", "creator", "exclusive", "required"}, before[0].Value) {
		before = before[1:] // after such a word the item goes on as it would without
	}
	first, last := before[0], before[len(before)-1]
	if want := inQuantifier(before, found); want != "" {
		return want
	}
	if first.Type == stringToken && last.Value == "," && innermost(before) == "" {
		return "a user in double quotes"
	}
	if first.Type == stringToken && last.Type == nameToken && len(before) == 2 && last.Value != "can" && last.Value != "cannot" {
		return "an object"
	}
	if want := afterOpening(first, len(before)); want != "" && (len(before) == 1 || before[1].Value != ":") {
		return want
	}
	switch open := innermost(before); {
	case last.Value == "," && open == "" && startsRule(first):
		return "a verb or a target"
	case last.Value == "," && open == "", last.Value == ".", last.Value == "*" && found.Type == reservedToken:
		return aName
	case last.Value == "not" && len(before) > 1 && before[len(before)-2].Value == "is", last.Value == "is":
		return "`empty`"
	case last.Value == "not" && len(before) > 1 && endsOperand(before[len(before)-2]):
		return "`in`"
	case joins(last), last.Value == "not", last.Value == "=" && first.Value == "let":
		return "a condition"
	case awaitsMore(last), last.Value == "(", last.Value == "[":
		return "a value"
	case last.Value == "has" && hasCondition(first):
		return "a role"
	case last.Value == ":", last.Value == "of":
		return "a type"
	case last.Value == "at", last.Value == "bucket" && first.Value == "policy":
		return "a string in double quotes"
	case open == "(":
		return "`)`"
	case open == "[":
		return "`]`"
	case prod.opening == aName && len(before) == 1, last.Type == nameToken && len(before) > 1 && startsField(before[len(before)-2]):
		return "`:`"
	case open == "{" && startsField(last) && found.Type == reservedToken && !startsRule(found) && found.Value != "let":
		return aName
	case open == "{" && startsField(last):
		return "a field or `}`"
	case open == "" && first.Value == "object" && before[1].Value != ":":
		return "`{`"
	case (first.Value == "given" || prod.opening == aPlace) && !slices.ContainsFunc(before, func(t lexer.Token) bool { return t.Value == "=" }):
		return "`=`"
	case found.Type == breakToken || found.EOF():
		return "more"
	}
	return "the end of the line"
}

// inQuantifier says what must follow if the tokens end in the head of a quantifier, or else returns "".
func inQuantifier(before []lexer.Token, found lexer.Token) string {
	if !hasCondition(before[0]) {
		return ""
	}
	last := before[len(before)-1]
	switch {
	case last.Value == ":":
		return "a condition"
	case quantifies(last) && (found.Value == "user" || found.Value == "subject" || found.Value == "value"):
		return aName
	}
	for i := len(before) - 2; i > 0 && before[i].Value != ":"; i-- {
		switch head := before[i+1:]; {
		case !quantifies(before[i]) || head[0].Type != nameToken:
		case len(head) == 1:
			return "`in`"
		case innermost(head) == "" && last.Value != "in" && last.Value != ".":
			return "`:` and a condition"
		}
	}
	return ""
}

func hasCondition(first lexer.Token) bool { return startsRule(first) || first.Value == "let" }

// afterOpening knows the fixed words at the start of each kind of item.
func afterOpening(first lexer.Token, count int) string {
	var wants []string
	switch first.Value {
	case "policy", "layer", "role", "action":
		wants = []string{aName}
	case "object":
		wants = []string{aName, "`at`"}
	case "let":
		wants = []string{aName, "`=`"}
	case "test":
		wants = []string{"the test's name in double quotes", "`{`"}
	case "context":
		wants = []string{"`{`"}
	case "created":
		wants = []string{"`object`"}
	case "exclusive", "creator":
		wants = []string{"`role`"}
	case "given":
		wants = []string{aPlace}
	case "allow", "deny", "never", "always":
		wants = []string{"a verb, such as `read` or `update`"}
	default:
		if first.Type == stringToken {
			wants = []string{"`can` or `cannot` and a verb", "a verb and an object", "an object"}
		}
	}
	if count > len(wants) {
		return ""
	}
	return wants[count-1]
}

func startsField(t lexer.Token) bool { return t.Type == breakToken || t.Value == "{" }

func endsOperand(t lexer.Token) bool { return !awaitsMore(t) && t.Value != "(" && t.Value != ":" }

// innermost returns the last bracket or brace that is still open.
func innermost(tokens []lexer.Token) string {
	open := []string{""}
	for _, t := range tokens {
		switch t.Value {
		case "(", "[", "{":
			open = append(open, t.Value)
		case ")", "]", "}":
			open = open[:max(len(open)-1, 1)]
		}
	}
	return open[len(open)-1]
}

// advice answers the slips that are common enough to have an answer of their own.
func advice(before []lexer.Token, found lexer.Token) string {
	if len(before) == 0 {
		return ""
	}
	first, last := before[0], before[len(before)-1]
	inCondition := hasCondition(first)
	switch missing := lacking(before, found); {
	case missing != "":
		return missing
	case inQuantifier(before, found) != "":
		return "a quantifier is written like `some t in teams: Team(t).member`"
	case found.Value == "(" && inCondition && len(before) > 1 && before[len(before)-2].Value == ".":
		return "there are no methods: write `x in members`, `a overlaps b` or `members is empty`"
	case found.Value == ")" && last.Value == "(" && inCondition && before[len(before)-2].Value == "now":
		return ClockAdvice
	case found.Value == "=" && inCondition:
		return "write `==` to compare"
	case found.Value == "|" && inCondition:
		return "write `or`"
	case found.Value == "only" && slices.ContainsFunc(before, joins):
		return "`only` comes before `if`"
	case found.Value == "*" && inCondition && last.Value != "[":
		return noArithmetic
	case found.Value == "*":
		return "`[*]` stands for any key, and only in the target of a rule"
	case found.Value == ")" && last.Value == "(":
		return "an object without ids is named without parentheses"
	case found.Type != nameToken:
		return ""
	case first.Type == stringToken && len(before) == 1:
		return DidYouMean(found.Value, slices.Values([]string{"can", "cannot"}))
	case !inCondition:
		return ""
	case found.Value == "contains" || found.Value == "includes":
		return "put the element first, as in `user in members`; for a role, write its name alone"
	case last.Value == "role" && before[len(before)-2].Value == "has":
		return "name the role right after `has`, as in `subject has member`"
	case last.Value == "is" && before[len(before)-2].Value == "user" && distance(found.Value, "empty") > 1:
		return Quote(found.Value) + " alone asks whether the acting user holds that role; to compare, write `==`"
	}
	guess := DidYouMean(found.Value, slices.Values([]string{"if", "only", "and", "or", "in", "overlaps", "empty"}))
	if guess == "" && startsRule(first) && last.Type == nameToken && !slices.ContainsFunc(before, joins) {
		return "put commas between verbs and between targets, and `if` before a condition"
	}
	return guess
}

// misplaced reports and skips a line that starts no item. Starters are the words, besides those
// of rules and lets, that could have started one.
func (p *parser) misplaced(want string, starters ...string) {
	found, next := p.peek(0), p.peek(1)
	suggestion := ""
	switch {
	case found.Value == "}":
		suggestion = "it closes no block"
	case startsImport(found) && next.Value != ":":
		suggestion = noImports
	case found.Value == "only":
		suggestion = "a rule goes on over a line break only before `if`, `and` or `or`, or after a comma or an operator"
	case found.Value == "policy":
		suggestion = "`policy` stands once, at the start of the spec"
	case found.Value == "given" || found.Type == stringToken:
		suggestion = "givens and expectations stand inside a test"
	case slices.Contains(starters, "object") && (startsRoles(found) || found.Value == "action" || found.Value == "layer" || next.Value == ":"):
		suggestion = "fields, roles, actions and layers stand inside an object"
	case found.Type == nameToken:
		suggestion = DidYouMean(found.Value, slices.Values(append(starters, "allow", "deny", "never", "always", "let")))
		if suggestion == "" && slices.Contains(starters, "role") {
			suggestion = fieldForm.form
		}
	}
	if found.Type != faultyToken && (next.Type != faultyToken || suggestion == noImports) {
		p.report(Error{PosOf(found), "syntax", fmt.Sprintf("expected %s, found %s", want, describe(found)), suggestion})
	}
	p.skipItem()
}

func describe(t lexer.Token) string {
	switch t.Type {
	case lexer.EOF:
		return "the end of the text"
	case breakToken:
		return "the end of the line"
	}
	return Quote(t.Value)
}
