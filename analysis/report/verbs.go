package report

import (
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

const anything = "anything"

// verbWords lists a clause's verbs, with short words for the usual bundles.
func verbWords(o *lang.Object, c *lang.Clause, word func(lang.Verb) string, separator string) string {
	builtIn := slices.DeleteFunc(slices.Sorted(slices.Values(c.Verbs)), func(v lang.Verb) bool { return v == lang.Custom })
	last := lang.Inspect
	if o.Created {
		last = lang.Destroy
	}
	if len(builtIn) == int(last) && len(c.CustomVerbs) == len(o.CustomVerbs) {
		return anything
	}
	changes := []lang.Verb{lang.Assign, lang.Add, lang.Remove, lang.Increment, lang.Enable, lang.Disable, lang.Delete}
	updates := !slices.ContainsFunc(changes, func(v lang.Verb) bool { return !slices.Contains(builtIn, v) })
	var words []string
	for _, verb := range builtIn {
		if !updates || !slices.Contains(changes, verb) {
			words = append(words, word(verb))
		} else if verb == lang.Assign {
			words = append(words, "update")
		}
	}
	for _, verb := range c.CustomVerbs {
		words = append(words, verb.Name)
	}
	return strings.Join(words, separator)
}

// clauseTarget says what a clause is about, given the words for its object.
func clauseTarget(c *lang.Clause, object phrase) phrase {
	switch {
	case c.Role != nil:
		return say("% of %", code(c.Role.Name), object)
	case c.Node != nil && c.Node.Parent != nil:
		return say("% of %", code(c.Node.Path()), object)
	case !slices.ContainsFunc(c.Verbs, func(v lang.Verb) bool { return v != lang.Grant && v != lang.Revoke }):
		return say("roles on %", object)
	}
	return object
}
