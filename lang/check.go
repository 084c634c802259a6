package lang

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// checker turns a syntax tree into a Policy. It goes on after a fault, and keeps quiet about
// whatever depends on something that it has already reported.
type checker struct {
	reporter
	file   *syntax.File
	policy *Policy

	objects  []*object
	byName   map[string]*object
	context  map[string]*ContextField
	required []*ContextField
	fields   map[fieldName]*Node
	topLets  map[string]*syntax.Let
	// owners lists the objects that declare each name, and roleOwners has one for each role.
	owners     map[string][]*object
	roleOwners map[string]*Role
	// customs holds the verbs that objects declare with `action`, and customNames one for each name.
	customs     map[customName]*CustomVerb
	customNames map[string]*CustomVerb
	// faulty holds the nodes whose type, or a type beneath them, has been reported.
	faulty map[*Node]bool
	// reached remembers leafTypes.
	reached map[nodeVerb]typeSet
	// nowhere is where top-level rules and lets are checked if no real object gets them.
	nowhere *object
	lets    []*let
	// uses leads from each name to its declaration. It is kept only for editors.
	uses map[Pos]Pos
}

type fieldName struct {
	parent *Node
	name   string
}

// object is an Object with what the checker knows about it.
type object struct {
	*Object
	syntax  *syntax.Object
	members map[string]member
	// topLets holds this object's copies of the top-level lets.
	topLets map[string]*let
	direct  []*Ref
	// inherited holds the object's Inherited lets, by the name of the role.
	inherited map[string]*let
	// routes makes all that take the same steps through layers share one Ref.
	routes map[layerStep]*Ref
	// These are set when a reported fault leaves some ids or layers unknown.
	lacksIDs, lacksLayers bool
	layering              progress
}

// member is what a name declared in an object stands for: a field, a role, a let, or else an id.
type member struct {
	pos   Pos
	field *Node
	role  *Role
	let   *let
	id    int
}

func (m member) isID() bool { return m.field == nil && m.role == nil && m.let == nil }

func (m member) String() string {
	switch {
	case m.field != nil:
		return "a field"
	case m.role != nil:
		return "a role"
	case m.let != nil:
		return "a let"
	}
	return "an id"
}

// progress is how far a depth-first walk has come with something.
type progress uint8

const (
	unvisited progress = iota
	visiting
	visited
)

func newChecker(name string, file *syntax.File) *checker {
	return &checker{
		reporter: reporter{name: name, seen: map[Pos]bool{}},
		file:     file, policy: &Policy{File: name},
		byName: map[string]*object{}, context: map[string]*ContextField{}, fields: map[fieldName]*Node{},
		topLets: map[string]*syntax.Let{}, owners: map[string][]*object{}, roleOwners: map[string]*Role{},
		customs: map[customName]*CustomVerb{}, customNames: map[string]*CustomVerb{},
		faulty: map[*Node]bool{}, reached: map[nodeVerb]typeSet{}, nowhere: newObject(Decl{}),
	}
}

func newObject(decl Decl) *object {
	o := &Object{Decl: decl}
	o.Root = &Node{Object: o}
	return &object{
		Object: o, members: map[string]member{}, topLets: map[string]*let{}, inherited: map[string]*let{}, routes: map[layerStep]*Ref{},
	}
}

// checkerFor returns a checker that knows enough of a loaded policy to check the lines of a test.
func checkerFor(p *Policy, name string, file *syntax.File) *checker {
	c := newChecker(name, file)
	for _, field := range p.Context {
		c.context[field.Name] = field
	}
	for _, model := range p.Objects {
		o := &object{Object: model, members: map[string]member{}}
		c.byName[o.Name] = o
		for _, role := range o.Roles {
			o.members[role.Name] = member{role: role}
		}
		for _, verb := range o.CustomVerbs {
			c.indexCustom(verb)
		}
		c.indexFields(o.Root)
	}
	return c
}

func (c *checker) indexFields(n *Node) {
	for _, child := range n.Children() {
		c.fields[fieldName{n, child.Name}] = child
		c.indexFields(child)
	}
}

// spec checks the whole file. Each step needs what the earlier ones have declared.
func (c *checker) spec() {
	c.header()
	c.declareContext()
	c.declareTopLets()
	for _, o := range c.file.Objects {
		c.declareObject(o)
	}
	c.checkOverlaps()
	for _, o := range c.objects {
		c.layer(o)
	}
	c.rules()
	c.checkLets()
	c.tests()
	if len(c.faults) == 0 && c.uses == nil {
		for _, o := range c.objects {
			o.Actions = actionsOf(o.Object, c.spend)
		}
	}
}

func (c *checker) header() {
	for _, comment := range c.file.Comments {
		c.policy.Comments = append(c.policy.Comments, Comment{comment.Prose(), Pos(comment.Pos), comment.Trailing})
	}
	h := c.file.Header
	if h == nil {
		return
	}
	c.policy.Decl, c.policy.Bucket = c.decl(h.Span, h.Name), h.Name.Text
	if h.Bucket != nil {
		if c.policy.Bucket = h.Bucket.Value(); c.policy.Bucket == "" {
			c.errorf(start(h.Bucket.Span), "bad-key", "a bucket's name cannot be empty")
		}
	}
}

var scalars = map[string]Scalar{"bool": Bool, "text": Text, "int": Int}

func (c *checker) declareContext() {
	for _, block := range c.file.Contexts {
		for _, f := range block.Fields {
			field := &ContextField{Decl: c.decl(f.Span, f.Name), Type: scalars[f.Type.Text], Required: f.Required}
			if field.Type == 0 {
				c.report(faultAt(start(f.Type.Span), "bad-type", "%s is not a type for the context", quote(f.Type.Text)).
					suggest("use `bool`, `text` or `int`").near(f.Type.Text, maps.Keys(scalars)))
			}
			if field.Required && field.Type == Bool {
				c.report(faultAt(start(f.Span), "bad-type", "a `bool` cannot be required, since it could then never be false").
					suggest("leave out `required`"))
			}
			if first := c.context[field.Name]; first != nil {
				c.duplicate(field.Decl, "a context field", first.Pos)
				continue
			}
			c.context[field.Name] = field
			c.policy.Context = append(c.policy.Context, field)
			if field.Required && field.Type != Bool {
				c.required = append(c.required, field)
			}
		}
	}
}

func (c *checker) declareTopLets() {
	for _, l := range c.file.Lets {
		decl := c.decl(l.Span, l.Name)
		if first := c.topLets[decl.Name]; first != nil {
			c.duplicate(decl, "a let", start(first.Name.Span))
			continue
		}
		c.topLets[decl.Name] = l
		c.policy.Lets = append(c.policy.Lets, decl)
	}
}

// rules checks every rule in source order, which is the order of each object's clauses.
func (c *checker) rules() {
	type placed struct {
		rule *syntax.Rule
		home *object
	}
	var all []placed
	for _, r := range c.file.Rules {
		all = append(all, placed{r, nil})
	}
	for _, o := range c.objects {
		for _, r := range o.syntax.Rules {
			all = append(all, placed{r, o})
		}
	}
	slices.SortFunc(all, func(a, b placed) int { return a.rule.Start().Compare(b.rule.Start()) })
	for _, p := range all {
		c.rule(p.rule, p.home)
	}
}

func (c *checker) decl(item syntax.Span, name *syntax.Word) Decl {
	return Decl{Name: name.Text, Doc: c.file.Doc(item), Pos: start(name.Span)}
}

func (c *checker) source(node syntax.Span) Source {
	return Source{start(node), c.file.Text(node.Tokens)}
}

func (c *checker) duplicate(second Decl, what string, first Pos) {
	c.report(faultAt(second.Pos, "duplicate-name", "%s is already the name of %s, on line %d", quote(second.Name), what, first.Line).
		suggest("rename one of them"))
}

func (c *checker) use(name, declared Pos) {
	if _, known := c.uses[name]; c.uses != nil && !known {
		c.uses[name] = declared
	}
}

// objectNamed finds a type of object, or reports that there is none.
func (c *checker) objectNamed(name string, pos Pos) *object {
	o := c.byName[name]
	if o == nil {
		f := faultAt(pos, "unknown-name", "there is no object %s", quote(name))
		if advice := c.callAdvice(name); advice != "" {
			c.report(f.suggest("%s", advice))
		} else {
			c.report(f.near(name, maps.Keys(c.byName)))
		}
		return nil
	}
	c.use(pos, o.Pos)
	return o
}

// callAdvice answers a name that stands where an object belongs, and was probably meant as a function.
func (c *checker) callAdvice(name string) string {
	named := func(let *syntax.Let) bool { return let.Name.Text == name }
	if slices.ContainsFunc(c.file.Lets, named) ||
		slices.ContainsFunc(c.file.Objects, func(o *syntax.Object) bool { return slices.ContainsFunc(o.Lets, named) }) {
		return syntax.NoParameters
	}
	return syntax.PatternAdvice(name)
}
