// Package spell writes nodes, places, requests and steps in the syntax of a spec.
// Every string is quoted, so the result is safe to print and can be pasted into a spec.
package spell

import (
	"strconv"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// Object spells one object, such as Group("algo", "g1").
func Object(p lang.Place) string {
	if len(p.IDs) == 0 {
		return p.Object.Name
	}
	return p.Object.Name + "(" + Quoted(p.IDs, ", ") + ")"
}

// Place spells a place, such as Exam("final").grades["sam"]. A key that it lacks is spelled *.
func Place(p lang.Place) string {
	if p.Node == nil || p.Node.Parent == nil {
		return Object(p)
	}
	node := p.Node
	p.Node = node.Parent
	switch index := node.KeyCount() - 1; {
	case !node.IsEntry():
		return Place(p) + "." + node.Name
	case index < len(p.Keys):
		return Place(p) + "[" + strconv.Quote(p.Keys[index]) + "]"
	}
	return Place(p) + "[*]"
}

// Verb spells the verb of a request or an action, whose custom verb is nil for all others.
func Verb(verb lang.Verb, custom *lang.CustomVerb) string {
	if custom != nil {
		return custom.Name
	}
	return verb.String()
}

// Effect spells a request without its user, such as add Group("algo", "g1").members "sam".
func Effect(r lang.Request) string {
	effect := Verb(r.Verb, r.Custom) + " " + Place(r.Place)
	if r.Role != nil {
		effect += "." + r.Role.Name
	}
	switch r.Verb {
	case lang.Read, lang.Enable, lang.Disable, lang.Delete, lang.Create, lang.Destroy, lang.Custom:
		return effect
	case lang.Assign, lang.Increment:
		return effect + " " + scalar(r.Node, r.Value)
	default:
		return effect + " " + strconv.Quote(r.Value)
	}
}

// Step spells one line of a test.
func Step(step lang.Step) string {
	switch s := step.(type) {
	case *lang.GivenData:
		return "given " + Place(s.Place) + " = " + Data(s)
	case *lang.GivenRole:
		lists := make([]string, len(s.Holders))
		for i, users := range s.Holders {
			lists[i] = "[" + Quoted(users, ", ") + "]"
		}
		return "given " + Object(s.Place) + "." + s.Role.Name + " = " + strings.Join(lists, " | ")
	case *lang.GivenContext:
		return "given context." + s.Field.Name + " = " + contextValue(s)
	case *lang.GivenDestroyed:
		return "given " + Object(s.Place) + " = destroyed"
	case *lang.ExpectNever:
		line := Quoted(s.Users, ", ") + " can never " + Effect(s.Request)
		if s.Held != nil {
			line += " if " + s.Held.Src().Text
		}
		return line
	case *lang.Expect:
		if s.Can {
			return strconv.Quote(s.User) + " can " + Effect(s.Request)
		}
		return strconv.Quote(s.User) + " cannot " + Effect(s.Request)
	}
	return ""
}

// Test spells a whole test block.
func Test(t *lang.Test) string {
	var text strings.Builder
	text.WriteString("test " + strconv.Quote(t.Name) + " {\n")
	for _, step := range t.Steps {
		text.WriteString("\t" + Step(step) + "\n")
	}
	return text.String() + "}\n"
}

// Data spells what a given puts in its place.
func Data(g *lang.GivenData) string {
	switch t := g.Node.Type; {
	case t.IsFlag():
		return strconv.FormatBool(g.Enabled)
	case t.IsCounter():
		return strconv.FormatInt(g.Count, 10)
	case t.IsRegister() && len(g.Strings) > 0:
		all := make([]string, len(g.Strings))
		for i, value := range g.Strings {
			all[i] = scalar(g.Node, value)
		}
		return strings.Join(all, " | ")
	}
	return "[" + Quoted(g.Strings, ", ") + "]"
}

func contextValue(g *lang.GivenContext) string {
	switch g.Field.Type {
	case lang.Bool:
		return strconv.FormatBool(g.Bool)
	case lang.Int:
		return strconv.FormatInt(g.Int, 10)
	default:
		return strconv.Quote(g.String)
	}
}

func scalar(node *lang.Node, value string) string {
	if n, err := strconv.ParseInt(value, 10, 64); err == nil && (node.OfInt || node.Type.IsCounter()) {
		return strconv.FormatInt(n, 10)
	}
	return strconv.Quote(value)
}

// Quoted spells texts as strings, with a separator between them.
func Quoted(texts []string, separator string) string {
	all := make([]string, len(texts))
	for i, text := range texts {
		all[i] = strconv.Quote(text)
	}
	return strings.Join(all, separator)
}

// Doing spells a verb as a sentence has it before the verb's target, such as "add to".
func Doing(verb lang.Verb) string {
	switch verb {
	case lang.Add:
		return "add to"
	case lang.Remove:
		return "remove from"
	case lang.Inspect:
		return "inspect roles on"
	default:
		return verb.String()
	}
}
