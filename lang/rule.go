package lang

// Verb is one kind of effect. The words `update` and `all` stand for several.
type Verb uint8

// The verbs.
const (
	Read Verb = iota + 1
	Assign
	Add
	Remove
	Increment
	Enable
	Disable
	Delete
	Grant
	Revoke
	Inspect
)

var verbNames = [...]string{
	Read: "read", Assign: "assign", Add: "add", Remove: "remove", Increment: "increment", Enable: "enable",
	Disable: "disable", Delete: "delete", Grant: "grant", Revoke: "revoke", Inspect: "inspect",
}

func (v Verb) String() string { return verbNames[v] }

// RuleKind is the word that a rule starts with.
type RuleKind uint8

// Allow and Deny decide; Never and Always are claims.
const (
	Allow RuleKind = iota + 1
	Deny
	Never
	Always
)

func (k RuleKind) String() string {
	return [...]string{Allow: "allow", Deny: "deny", Never: "never", Always: "always"}[k]
}

// Rule is a rule or claim as it was written.
type Rule struct {
	Source
	Kind RuleKind
	Doc  string
	// Object is where the rule stands, or nil at top level.
	Object *Object
}

// Clause is what a rule says about one of its targets, in one object.
type Clause struct {
	Rule *Rule
	// Verbs are the rule's verbs, with `update` and `all` spelled out.
	Verbs []Verb
	// The target is a Node or a Role. With neither it is the whole object, roles included.
	Node *Node
	Role *Role
	// Cond joins the target's fixed keys, the `only` and the `if`. It is never nil.
	Cond Cond
}
