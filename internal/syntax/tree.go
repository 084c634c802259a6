// Package syntax reads the text of a spec into a syntax tree, and lays it out again.
//
// The struct tags in this file are the grammar of single items. The parser applies it item by item,
// so that one faulty line costs neither the errors nor the declarations on the others.
package syntax

import (
	"strconv"

	"github.com/alecthomas/participle/v2/lexer"
)

// Span is the tokens that a node was parsed from.
type Span struct{ Tokens []lexer.Token }

// Start returns where the node starts.
func (s Span) Start() Pos { return PosOf(s.Tokens[0]) }

// Word is a name, or a word such as a verb whose meaning the checker knows.
type Word struct {
	Span
	Text string `parser:"@Name"`
}

// String is a string in quotes.
type String struct {
	Span
	Quoted string `parser:"@String"`
}

// Value returns the text that the string stands for.
func (s *String) Value() string {
	value, _ := strconv.Unquote(s.Quoted) // the scanner has tried it
	return value
}

// Header is the first line of a spec.
type Header struct {
	Span
	Name   *Word   `parser:"'policy' @@"`
	Bucket *String `parser:"('bucket' @@)?"`
}

// Context is a block of context fields.
type Context struct {
	Span
	Open   bool `parser:"'context' @'{'"`
	Fields []*ContextField
	End    Pos
}

// ContextField is a line of a Context.
type ContextField struct {
	Span
	Required bool  `parser:"((?= 'required' Name) @'required')?"`
	Name     *Word `parser:"@@ ':'"`
	Type     *Word `parser:"@@"`
}

// Object declares a type of object. Its Span ends at the brace that opens its body.
type Object struct {
	Span
	Created bool    `parser:"@'created'?"`
	Name    *Word   `parser:"'object' @@"`
	Key     *String `parser:"'at' @@"`
	Type    *Type   `parser:"(':' @@)? '{'"`
	Layers  []*Layer
	Roles   []*Roles
	Actions []*Actions
	Fields  []*Field
	Lets    []*Let
	Rules   []*Rule
	End     Pos
}

// Layer puts an object under another.
type Layer struct {
	Span
	Name *Word      `parser:"'layer' @@"`
	Args []*Operand `parser:"('(' @@ (',' @@)* ')')?"`
}

// Roles declares one or more roles.
type Roles struct {
	Span
	Creator   bool        `parser:"( @'creator'"`
	Exclusive bool        `parser:"| @'exclusive' )* 'role'"`
	Names     []*RoleName `parser:"@@ (',' @@)*"`
}

// RoleName is a role, and the name that it is stored under if that is another.
type RoleName struct {
	Span
	Name *Word   `parser:"@@"`
	Key  *String `parser:"('at' @@)?"`
}

// Actions declares one or more verbs of the application's own.
type Actions struct {
	Span
	Names []*Word `parser:"'action' @@ (',' @@)*"`
}

// Field declares a field of an object or a map.
type Field struct {
	Span
	Name *Word   `parser:"@@ ':'"`
	Type *Type   `parser:"@@"`
	Key  *String `parser:"('at' @@)?"`
}

// Type is a CRDT type, or the `int` of `register of int`.
type Type struct {
	Span
	Braced bool     `parser:"( (?= ('map' | 'gmap') '{') Name @'{' Break?"`
	Fields []*Field `parser:"  (@@ (Break @@?)*)? '}'"`
	Of     *Type    `parser:"| Name ('of' @@)? )"`
}

// Name returns the word that the type starts with.
func (t *Type) Name() string { return t.Tokens[0].Value }

// Let names a condition.
type Let struct {
	Span
	Name *Word `parser:"'let' @@"`
	Cond *Or   `parser:"'=' @@"`
}

// Rule is a rule or a claim.
type Rule struct {
	Span
	Kind    string    `parser:"@('allow' | 'deny' | 'never' | 'always')"`
	Verbs   []*Word   `parser:"@@ (',' @@)*"`
	Targets []*Target `parser:"(@@ (',' @@)*)?"`
	Only    *Operand  `parser:"('only' @@)?"`
	Cond    *Or       `parser:"('if' @@)?"`
}

// Target is what a rule is about.
type Target struct {
	Span
	Name  *Word         `parser:"@@"`
	Steps []*TargetStep `parser:"@@*"`
}

// TargetStep is `.field`, `[key]`, `[*]` or `[*binds]`.
type TargetStep struct {
	Span
	Field *Word    `parser:"  '.' @@"`
	Binds *Word    `parser:"| '[' ( '*' @@?"`
	Key   *Operand `parser:"      | @@ ) ']'"`
}

// Or is a condition.
type Or struct {
	Span
	Parts []*And `parser:"@@ ('or' @@)*"`
}

// And is a condition with no `or` outside parentheses.
type And struct {
	Span
	Parts []*Term `parser:"@@ ('and' @@)*"`
}

// Term is a negation, a condition in parentheses, a quantifier, or an operand and what is asked of it.
// The look-ahead saves trying every operator after each plain name.
type Term struct {
	Span
	Not        *Term       `parser:"  'not' @@"`
	Group      *Or         `parser:"| '(' @@ ')'"`
	Quantifier *Quantifier `parser:"| (?= ('some' | 'every') (Name | 'user' | 'subject' | 'value')) @@"`
	X          *Operand    `parser:"| @@"`
	Relation   *Relation   `parser:"  ((?! 'or' | 'and' | Break) @@)?"`
}

// Quantifier is `some` or `every`. Its condition reaches as far right as it can.
type Quantifier struct {
	Span
	Kind string   `parser:"@('some' | 'every')"`
	Var  *Word    `parser:"@@"`
	Over *Operand `parser:"'in' @@"`
	Cond *Or      `parser:"':' @@"`
}

// Relation is the rest of a comparison. `is empty` has neither Op nor Y.
type Relation struct {
	Span
	Op string   `parser:"( @('==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'overlaps' | 'has') | 'not' @'in' )"`
	Y  *Operand `parser:"@@ | 'is' 'not'? 'empty'"`
}

// Negated reports whether the relation is `!=`, `not in` or `is not empty`.
func (r *Relation) Negated() bool {
	return r.Op == "!=" || r.Tokens[0].Value == "not" || r.Y == nil && r.Tokens[1].Value == "not"
}

// Operand is a value.
type Operand struct {
	Span
	Path   *Path   `parser:"  @@"`
	String *String `parser:"| @@"`
	Int    string  `parser:"| @Int"`
	Bool   string  `parser:"| @('true' | 'false')"`
	List   *List   `parser:"| @@"`
}

// List is operands in square brackets.
type List struct {
	Items []*Operand `parser:"'[' (@@ (',' @@)*)? ']'"`
}

// Path is a name, or a look-up, and the steps that lead on from it.
type Path struct {
	Span
	Head  string     `parser:"@(Name | 'user' | 'subject' | 'value' | 'context')"`
	Args  []*Operand `parser:"('(' @@ (',' @@)* ')')?"`
	Steps []*Step    `parser:"@@*"`
}

// Step is `.name` or `[key]`.
type Step struct {
	Span
	Name *Word    `parser:"  '.' @@"`
	Key  *Operand `parser:"| '[' @@ ']'"`
}

// Test is a test. Its Span ends at the brace that opens its body.
type Test struct {
	Span
	Name  *String `parser:"'test' @@ '{'"`
	Lines []*TestLine
	End   Pos
}

// TestLine is a line of a Test.
type TestLine struct {
	Span
	Given  *Given   `parser:"  'given' @@"`
	Expect *Request `parser:"| (?= String ('can' | 'cannot' | ',')) @@"`
}

// Given sets a place in a test.
type Given struct {
	Span
	Path   *Path      `parser:"@@ '='"`
	Values []*Operand `parser:"@@ ('|' @@)*"`
}

// Request is something that a user tries.
type Request struct {
	Span
	User   *String   `parser:"@@"`
	Others []*String `parser:"(',' @@)*"`
	Never  bool      `parser:"( 'can' @'never'?"`
	Cannot bool      `parser:"| @'cannot' )?"`
	Verb   *Word     `parser:"@@"`
	Path   *Path     `parser:"@@"`
	Value  *Operand  `parser:"@@?"`
	Cond   *Or       `parser:"('if' @@)?"`
}
