// Package checker judges a trace of requests, commits and deliveries against specs/workspace.acp.
//
// It is a second opinion, so it shares no code with the compiler, the monitor or the store. It works out
// every snapshot from the trace alone, gives the CRDTs their meaning from which write has seen which,
// and states the policy by hand.
package checker

// Replicas is the number of replicas in a trace.
const Replicas = 3

// The names that a trace may use. The checker goes through them where the store would list what it has.
var (
	Users  = []string{"root", "ann", "bob", "cat", "dan"}
	Labels = []string{"draft", "legal"}
	Teams  = []Object{{Team, "red"}, {Team, "blue"}, {Team, "green"}}
	Docs   = []Object{{Doc, "plan"}, {Doc, "memo"}, {Doc, "log"}}
	// TheSite is the one object of its kind.
	TheSite = Object{Kind: Site}
)

// Kind is a type of object in the spec.
type Kind string

// The kinds.
const (
	Site   Kind = "Site"
	Team   Kind = "Team"
	Doc    Kind = "Doc"
	Folder Kind = "Folder"
)

// Roles lists the roles of each kind, and Fields its fields, in the spec's order.
var (
	Roles  = map[Kind][]string{Site: {"admin"}, Team: {"lead", "member", "banned", "auditor"}, Doc: {"editor"}, Folder: {"owner", "banned"}}
	Fields = map[Kind][]string{Team: {"open", "guests", "kudos", "subteams"}, Doc: {"team", "frozen", "labels", "notes"}, Folder: {"parent", "teams"}}
)

// Object is one object of the spec.
type Object struct {
	Kind Kind
	ID   string
}

// Verb is what a request does.
type Verb string

// The verbs of the policy language, SetRoles and List.
const (
	Read      Verb = "read"
	Assign    Verb = "assign"
	Add       Verb = "add"
	Remove    Verb = "remove"
	Increment Verb = "increment"
	Enable    Verb = "enable"
	Disable   Verb = "disable"
	Delete    Verb = "delete"
	Grant     Verb = "grant"
	Revoke    Verb = "revoke"
	Inspect   Verb = "inspect"
	Create    Verb = "create"
	Destroy   Verb = "destroy"
	List      Verb = "list"
	SetRoles  Verb = "set roles"
)

// Writes reports whether a refusal of the verb dooms its transaction.
func (v Verb) Writes() bool { return v != Read && v != Inspect && v != List }

// Request is one call that a user makes.
type Request struct {
	Verb Verb
	// Object has no ID for a List. For a Create it has the one that the new folder got.
	Object Object
	// Field is empty for the whole object, and Key for the whole field.
	Field, Key string
	// Subject is the user whose roles are meant.
	Subject string
	// Values holds set elements, roles, or the one value that is assigned.
	Values []string
	Amount int64
	// Asked marks a "may I?", which shows and changes nothing.
	Asked bool
}

// Answer is what came of a request.
type Answer struct {
	Allowed bool
	Shown   []Fact
}

// Fact is one thing that an answer shows: an element, a value, a count, a role's standing, or that a flag is on.
type Fact struct {
	// Field is a field or a role.
	Field string
	// Key is a set's element or a map's key.
	Key   string
	Value string
}

// The values of facts that do not quote data.
const (
	On        = "(on)"
	Withheld  = "(withheld)"
	Listed    = "(listed)"
	Held      = "(held)"
	Contested = "(contested)"
)

// Session says who begins a transaction, and where.
type Session struct {
	Client, Replica int
	User            string
	MFA             bool
}
