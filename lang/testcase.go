package lang

// Test is a test of a spec. Its Name is its string, and its Pos that of the word `test`.
type Test struct {
	Decl
	Steps []Step
}

// Step is a line of a test: a *GivenData, *GivenRole, *GivenContext, *GivenDestroyed, *Expect or *ExpectNever.
// A given replaces what its place held.
type Step interface {
	Src() Source
	isStep()
}

// Place is one object and, where Node is set, one place in its data. Keys has Node.KeyCount() entries.
type Place struct {
	Object *Object
	IDs    []string
	Node   *Node
	Keys   []string
}

// Request is one effect that a user asks for.
type Request struct {
	User string
	Verb Verb
	// Place has a Node for the verbs on data. That of a read may have nodes beneath it.
	Place
	// Role is set for Grant and Revoke.
	Role *Role
	// Custom is set for the verb Custom.
	Custom *CustomVerb
	// Value is the value or the subject. An integer is in decimal.
	Value string
}

type (
	// GivenData sets a register, set, flag or counter.
	GivenData struct {
		Source
		Place
		// Strings are a set's elements or a register's concurrent values, integers in decimal.
		// A register with none is unset, which a test writes as [].
		Strings []string
		Enabled bool
		Count   int64
	}
	// GivenRole sets who holds a role on one object.
	GivenRole struct {
		Source
		Place
		Role *Role
		// Holders has one list of users for each concurrent assignment.
		Holders [][]string
	}
	// GivenContext sets a field of the context to the one value that fits its type.
	GivenContext struct {
		Source
		Field  *ContextField
		String string
		Int    int64
		Bool   bool
	}
	// GivenDestroyed ends the life of a Created object for the rest of the test, and so frees its exclusive roles.
	// Until then every object of a test is live.
	GivenDestroyed struct {
		Source
		Place
	}
	// Expect says that a request can or cannot be made.
	Expect struct {
		Source
		Request
		Can bool
	}
	// ExpectNever is `can never`: no sequence of requests that the rules allow to Users leads from the test's
	// state to one in which Request can be made. Users has no repeats, and the first is the Request's User.
	ExpectNever struct {
		Source
		Request
		Users []string
		// Held is true of the context of every request, and reads nothing else. If it is nil, any context will do.
		Held Cond
	}
)

func (*GivenData) isStep()      {}
func (*GivenRole) isStep()      {}
func (*GivenContext) isStep()   {}
func (*GivenDestroyed) isStep() {}
func (*Expect) isStep()         {}
func (*ExpectNever) isStep()    {}
