package lang

import (
	"maps"
	"slices"

	"github.com/acgregate/acgen/internal/syntax"
)

// verbWords gives the verbs that each built-in word stands for.
var verbWords = func() map[string][]Verb {
	byWord := map[string][]Verb{}
	for verb := Read; verb <= Destroy; verb++ {
		byWord[verb.String()] = []Verb{verb}
		byWord["all"] = append(byWord["all"], verb)
		if Assign <= verb && verb <= Delete {
			byWord["update"] = append(byWord["update"], verb)
		}
	}
	byWord["all"] = append(byWord["all"], Custom)
	return byWord
}()

var verbHabits = map[string]string{
	"write": "update", "edit": "update", "modify": "update", "set": "assign", "get": "read",
	"view": "read", "insert": "add", "decrement": "increment", "reset": "delete",
}

type customName struct {
	object *Object
	name   string
}

// standsFor returns the verbs of a word that is known to be one.
func standsFor(word string) []Verb {
	if verbs := verbWords[word]; verbs != nil {
		return verbs
	}
	return []Verb{Custom}
}

func (c *checker) declareCustomVerbs(o *object) {
	for _, line := range o.syntax.Actions {
		doc := c.file.Doc(line.Span)
		for _, name := range line.Names {
			verb := &CustomVerb{Decl{name.Text, doc, start(name.Span)}, o.Object}
			switch first := c.customs[customName{o.Object, verb.Name}]; {
			case verbWords[verb.Name] != nil:
				c.report(faultAt(verb.Pos, "duplicate-name", "%s is already a verb of the language", quote(verb.Name)).suggest("choose another name"))
			case first != nil:
				c.duplicate(verb.Decl, "an action", first.Pos)
			default:
				o.CustomVerbs = append(o.CustomVerbs, verb)
				c.indexCustom(verb)
			}
		}
	}
}

func (c *checker) indexCustom(verb *CustomVerb) {
	c.customs[customName{verb.Object, verb.Name}] = verb
	if c.customNames[verb.Name] == nil {
		c.customNames[verb.Name] = verb
	}
}

// verbsOf resolves a verb in an object or, if that is nil, in any object. It returns nil if there is no such verb.
func (c *checker) verbsOf(word *syntax.Word, o *object) []Verb {
	name, pos := word.Text, start(word.Span)
	custom := c.customNames[name]
	if o != nil {
		custom = c.customs[customName{o.Object, name}]
	}
	f := faultAt(pos, "unknown-verb", "%s is not a verb", quote(name))
	switch {
	case custom != nil:
		c.use(pos, custom.Pos)
		return []Verb{Custom}
	case name == "create" || name == "destroy":
		if c.created(o, pos) {
			return verbWords[name]
		}
		f = faultAt(pos, "unknown-verb", "`%s` is a verb of created objects only", name).
			suggest("write `created object` if the runtime is to make the last id; any other object is there once something is written to it")
	case verbWords[name] != nil:
		return verbWords[name]
	case c.customNames[name] != nil:
		f = faultAt(pos, "unknown-verb", "%s is an action of %s, not of %s", quote(name), c.customNames[name].Object.Name, o.Name).
			suggest("add `action %s` to %s", name, o.Name)
	case verbHabits[name] != "":
		f.suggest("did you mean `%s`? For a verb of your own, declare `action %s`", verbHabits[name], name)
	default:
		f.suggest("use read, assign, add, remove, increment, enable, disable, delete, update, grant, revoke, inspect or all, or declare `action %s`", name).
			near(name, concat(maps.Keys(verbWords), maps.Keys(c.customNames)))
	}
	c.report(f)
	return nil
}

// created reports whether an object or, if that is nil, any object is Created.
func (c *checker) created(o *object, pos Pos) bool {
	if o != nil {
		return o.Created
	}
	c.spend(pos, len(c.policy.Objects)/partCost)
	return slices.ContainsFunc(c.policy.Objects, func(o *Object) bool { return o.Created })
}

// customVerbsIn lists the verbs that an object declares and a rule covers.
func (c *checker) customVerbsIn(r *rule, o *object) []*CustomVerb {
	if len(o.CustomVerbs) == 0 {
		return nil
	}
	c.spend(r.Pos, len(r.words))
	var verbs []*CustomVerb
	for _, word := range r.words {
		if word.Text == "all" {
			return o.CustomVerbs
		}
		if verb := c.customs[customName{o.Object, word.Text}]; verb != nil {
			verbs = append(verbs, verb)
		}
	}
	return verbs
}
