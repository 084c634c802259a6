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
	// Create and Destroy act on a whole Created object. A Create is judged as if the object were live, with no
	// data and no roles. Only a rule that names them, or says `all`, bears on them.
	Create
	Destroy
	// Custom stands for every CustomVerb. Whatever has this verb also says which one is meant.
	Custom
)

var verbNames = [...]string{
	Read: "read", Assign: "assign", Add: "add", Remove: "remove", Increment: "increment", Enable: "enable",
	Disable: "disable", Delete: "delete", Grant: "grant", Revoke: "revoke", Inspect: "inspect",
	Create: "create", Destroy: "destroy", Custom: "action",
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
	// Create and Destroy are among them only in a Created object, and Custom only if there are CustomVerbs.
	Verbs []Verb
	// CustomVerbs are those of the object that the rule covers.
	CustomVerbs []*CustomVerb
	// The target is a Node or a Role. With neither it is the whole object, roles included.
	Node *Node
	Role *Role
	// Cond joins the target's fixed keys, the `only` and the `if`. It is never nil.
	Cond Cond
}
