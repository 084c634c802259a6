package syntax

import (
	"errors"
	"slices"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// production is the grammar of one kind of item.
type production[T any] struct {
	grammar func() *participle.Parser[T]
	wording
}

// wording tells a reviewer what an item opens with, and shows its form by an example.
type wording struct{ opening, form string }

// produce builds the grammar on first use. With no look-ahead, an error is at the first token that does not fit.
func produce[T any](opening, form string) production[T] {
	return production[T]{sync.OnceValue(func() *participle.Parser[T] {
		return participle.MustBuild[T](participle.Lexer(symbols{}), participle.UseLookahead(0))
	}), wording{opening, form}}
}

var (
	headerForm       = produce[Header]("`policy`", "a spec starts like `policy course` or `policy course bucket \"courses\"`")
	contextForm      = produce[Context]("`context`", "the context is written like `context { mfa: bool }`")
	contextFieldForm = produce[ContextField](aName, "a context field is written like `mfa: bool`, one on each line")
	objectForm       = produce[Object]("`object`", "an object starts like `object Exam at \"exam/{exam}\" {`")
	layerForm        = produce[Layer]("`layer`", "a layer is written like `layer Exercise` or `layer Group(exercise, group)`")
	rolesForm        = produce[Roles]("`role`", "roles are written like `role tutor, assistant` or `exclusive role consultant`")
	actionsForm      = produce[Actions]("`action`", "actions are written like `action share, approve`")
	fieldForm        = produce[Field](aName, "a field is written like `title: register`, one on each line")
	letForm          = produce[Let]("`let`", "a let is written like `let staff = assistant or tutor`")
	ruleForm         = produce[Rule]("a rule", "a rule is written like `allow add, remove members only user if open`")
	testForm         = produce[Test]("`test`", "a test starts like `test \"what it shows\" {`")
	testLineForm     = produce[TestLine]("`given`, or a user in double quotes", "a line of a test is written like `given Exam(\"e\").open = true` or `\"sam\" can read Exam(\"e\")`")
	givenForm        = produce[Given](aPlace, "a given is written like `Exam(\"e\").open = true`")
	placeForm        = produce[Path]("an object", "an object is written like `Group(\"algo\", \"g1\")`, and a field follows it after a dot")
	requestForm      = produce[Request]("a user in double quotes", "a request is written like `\"sam\" add Group(\"g\").members \"sam\"`")
)

type parser struct {
	*File
	lex   *lexer.PeekingLexer
	lines int
}

// Parse reads a whole spec from decoded text.
func Parse(text string) *File {
	p := newParser(text)
	if p.lex == nil {
		return p.File
	}
	spoiled := false // A faulty line may be the header, or come before it.
	for p.more() && (p.peek(0).Type == faultyToken || startsImport(p.peek(0))) {
		p.misplaced("`policy`")
		spoiled = true
	}
	if p.peek(0).Value == "policy" {
		p.Header = item(p, headerForm)
	} else if !spoiled {
		p.report(Error{PosOf(p.peek(0)), "syntax", "a spec starts with `policy` and its name", headerForm.form})
		if p.peek(0).Type == nameToken && !startsBlock(p.peek(0), p.peek(1)) {
			p.skipItem()
		}
	}
	for p.more() {
		p.topLevel()
	}
	slices.SortStableFunc(p.Errors, func(a, b Error) int { return a.Pos.Compare(b.Pos) })
	return p.File
}

// ParseRequest reads one request, in which `can` or `cannot` is optional. It is nil if the file has errors.
func ParseRequest(text string) (*File, *Request) { return only(newParser(text), requestForm) }

// ParsePlace reads the path to one object or to a place in it. It is nil if the file has errors.
func ParsePlace(text string) (*File, *Path) { return only(newParser(text), placeForm) }

// ParseGiven reads one given, in which the word `given` is optional. It is nil if the file has errors.
func ParseGiven(text string) (*File, *Given) {
	p := newParser(text)
	if p.lex != nil && p.peek(0).Value == "given" && p.peek(1).Type != signToken {
		p.lex.Next()
	}
	return only(p, givenForm)
}

func only[T any](p *parser, prod production[T]) (*File, *T) {
	if len(p.Errors) > 0 {
		return p.File, nil
	}
	node := item(p, prod)
	if len(p.Errors) == 0 && p.more() {
		p.report(Error{PosOf(p.peek(0)), "syntax", "expected nothing more, found " + describe(p.peek(0)), prod.form})
	}
	if len(p.Errors) > 0 {
		return p.File, nil
	}
	return p.File, node
}

// newParser scans the text. The parser has no lexer if a limit was passed.
func newParser(text string) *parser {
	s := scan(text)
	p := &parser{File: &File{Comments: s.comments, Errors: s.errors, flat: s.flat.String(), widths: s.widths}, lines: s.pos.Line}
	if s.stopped {
		return p
	}
	lex, err := lexer.Upgrade(s.breaker())
	if past, ok := errors.AsType[pastLimit](err); ok {
		p.Errors = []Error{{past.pos, "limit", past.message, ""}}
		return p
	}
	end := *lex
	for !end.Peek().EOF() {
		end.Next()
	}
	p.lex, p.tokens = lex, lex.Range(0, end.RawCursor())
	return p
}

func (p *parser) peek(ahead int) lexer.Token {
	lex := *p.lex
	for range ahead {
		lex.Next()
	}
	return *lex.Peek()
}

// more moves to the next item and reports whether there is one.
func (p *parser) more() bool {
	for p.peek(0).Type == breakToken {
		p.lex.Next()
	}
	return !p.peek(0).EOF() && len(p.Errors) < maxErrors
}

func (p *parser) report(e Error) { p.Errors = append(p.Errors, e) }

func (p *parser) topLevel() {
	switch first := p.peek(0); {
	case (first.Value == "object" || first.Value == "created") && p.peek(1).Value != ":":
		o := block(p, objectForm, &p.Objects)
		o.End = p.body(o.Span, func() { p.member(o) })
	case first.Value == "context":
		c := block(p, contextForm, &p.Contexts)
		c.End = p.body(c.Span, func() { collect(p, contextFieldForm, &c.Fields) })
	case first.Value == "test" && p.peek(1).Value != ":":
		t := block(p, testForm, &p.Tests)
		t.End = p.body(t.Span, func() { collect(p, testLineForm, &t.Lines) })
	case first.Value == "let":
		collect(p, letForm, &p.Lets)
	case startsRule(first):
		collect(p, ruleForm, &p.Rules)
	default:
		p.misplaced("an object, a rule, a let, a test or the context", "object", "created", "context", "test")
	}
}

func (p *parser) member(o *Object) {
	switch first, second := p.peek(0), p.peek(1); {
	case second.Value == ":":
		collect(p, fieldForm, &o.Fields)
	case first.Value == "layer":
		collect(p, layerForm, &o.Layers)
	case startsRoles(first):
		collect(p, rolesForm, &o.Roles)
	case first.Value == "action":
		collect(p, actionsForm, &o.Actions)
	case first.Value == "let":
		collect(p, letForm, &o.Lets)
	case startsRule(first):
		collect(p, ruleForm, &o.Rules)
	default:
		p.misplaced("a field, a role, an action, a layer, a let or a rule", "role", "exclusive", "creator", "action", "layer")
	}
}

func startsRoles(t lexer.Token) bool {
	return t.Value == "role" || t.Value == "exclusive" || t.Value == "creator"
}

func startsRule(t lexer.Token) bool {
	return t.Value == "allow" || t.Value == "deny" || t.Value == "never" || t.Value == "always"
}

// attempt applies a grammar here. If it does not fit, it reports why and stays where it was.
func attempt[T any](p *parser, prod production[T], whole bool) *T {
	start := p.lex.MakeCheckpoint()
	node, err := prod.grammar().ParseFromLexer(p.lex, participle.AllowTrailing(true))
	if err == nil && (!whole || p.atItemEnd()) {
		return node
	}
	at := p.peek(0).Pos
	if failure, ok := errors.AsType[participle.Error](err); ok {
		at = failure.Position()
	}
	p.lex.LoadCheckpoint(start)
	p.unexpected(at, prod.wording)
	return nil
}

func (p *parser) atItemEnd() bool {
	t := p.peek(0)
	return t.Type == breakToken || t.EOF() || t.Value == "}"
}

func item[T any](p *parser, prod production[T]) *T {
	node := attempt(p, prod, true)
	if node == nil {
		p.skipItem()
	}
	return node
}

func collect[T any](p *parser, prod production[T], list *[]*T) {
	if node := item(p, prod); node != nil {
		*list = append(*list, node)
	}
}

// block reads the line that opens a block. For a faulty one it returns a stand-in, so that the body is still read.
func block[T any](p *parser, prod production[T], list *[]*T) *T {
	node := attempt(p, prod, false)
	if node != nil {
		*list = append(*list, node)
		return node
	}
	for t := p.peek(0); !t.EOF() && t.Value != "{" && (t.Type != breakToken || p.peek(1).Value == "{"); t = p.peek(0) {
		p.lex.Next()
	}
	p.lex.Next()
	return new(T)
}

// body reads items up to the closing brace, and returns the position just after it.
// A block that is not closed runs up to the next one, or to the line after the last.
func (p *parser) body(head Span, readItem func()) Pos {
	faults := len(p.Errors)
	for p.more() && p.peek(0).Value != "}" && !startsBlock(p.peek(0), p.peek(1)) {
		readItem()
	}
	last := p.peek(0)
	if last.Value == "}" {
		p.lex.Next()
		if !p.atItemEnd() && len(p.Errors) == faults && head.Tokens != nil {
			p.misplaced("a line break after `}`")
		}
		return Pos{last.Pos.Line, last.Pos.Column + 1}
	}
	// A faulty line may have taken the brace with it.
	if head.Tokens != nil && !p.faultSince(head.Start()) {
		p.report(Error{PosOf(head.Tokens[len(head.Tokens)-1]), "syntax", "this `{` is never closed", "end the block with `}`"})
	}
	if last.EOF() {
		return Pos{p.lines + 1, 1}
	}
	return PosOf(last)
}

func (p *parser) faultSince(pos Pos) bool {
	here := PosOf(p.peek(0))
	return len(p.Errors) >= maxErrors || slices.ContainsFunc(p.Errors, func(e Error) bool {
		return e.Pos.Compare(pos) >= 0 && e.Pos.Compare(here) <= 0
	})
}

// skipItem passes over a faulty item and any block that it opens.
func (p *parser) skipItem() {
	for depth, first := 0, true; !p.peek(0).EOF(); first = false {
		switch t := p.peek(0); {
		case t.Value == "{":
			depth++
		case t.Value == "}" && depth > 0:
			depth--
		case t.Value == "}" && !first:
			return
		case t.Type == breakToken && (depth == 0 && p.peek(1).Value != "{" || startsBlock(p.peek(1), p.peek(2))):
			return
		}
		p.lex.Next()
	}
}
