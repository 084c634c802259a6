package lint

import (
	"regexp"
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

func (l *linter) checkKeys() {
	for _, o := range l.policy.Objects {
		l.checkPlaceholder(o)
		for _, layer := range o.Layers {
			if layer.From == nil && !strings.Contains(layer.Text, "(") {
				l.checkImplicitLayer(o, layer)
			}
		}
	}
}

// placeholder matches the ways in which routers and templates mark a variable. A colon inside a segment, as in
// "user:settings", is a common separator, so it counts only after another.
var placeholder = regexp.MustCompile(`(?:^|[/._-])(:[\pL_][\pL\pN_]*)|(?:^|/)(\*[\pL\pN_]*)` +
	`|(?:^|[^\pL\pN}])(\$\(?[\pL\pN_]+\)?)` +
	`|(<[\pL_][^<>/{}]*>|\[[\pL_.][^\[\]/{}]*\])`)

var word = regexp.MustCompile(`\pL[\pL\pN_]*`)

func (l *linter) checkPlaceholder(o *lang.Object) {
	match := placeholder.FindStringSubmatch(o.Key)
	if match == nil {
		return
	}
	written, name := strings.Join(match[1:], ""), "id"
	if words := word.FindAllString(written, -1); words != nil {
		name = words[len(words)-1]
	}
	l.warn(placeholderKey, o.Pos, "write `{"+name+"}` to make it an id",
		"%+q in the key of %s is plain text and not an id: there is one object for all, not one for each %s", written, o.Name, name)
}

// checkImplicitLayer warns if `layer X` passes an id to X that has the same name there, but seems to name something else.
func (l *linter) checkImplicitLayer(o *lang.Object, layer *lang.Ref) {
	above := layer.Object
	for _, id := range above.IDs {
		if l.meansTheSame(id, o, above) {
			continue
		}
		l.warn(sameIDName, layer.Pos,
			"give the ids different names and say where the "+above.Name+" comes from; if they are the same id, write `layer "+
				above.Name+"("+strings.Join(above.IDs, ", ")+")`",
			"{%s} in %+q and in %+q only share a name, yet this layer joins them: the roles of %s \"7\" count on %s \"7\"",
			id, o.Key, above.Key, above.Name, o.Name)
	}
}

var (
	// neutralSuffix matches what a name says of the form of an id, and not of the thing that it names.
	neutralSuffix = regexp.MustCompile(`_?(uuid|guid|id|key|name|slug|code|number|num|nr|ref|pk)$`)
	personStems   = []string{"owner", "person", "author", "creator", "member", "account", "login", "email", "u"}
)

// meansTheSame guesses from two keys whether an id that both have names one thing.
func (l *linter) meansTheSame(id string, o, above *lang.Object) bool {
	label, labelAbove := labelOf(id, o), labelOf(id, above)
	if slices.ContainsFunc(labelAbove, func(w string) bool { return slices.Contains(label, w) }) || l.isUser(id, o) {
		return true
	}
	stem := neutralSuffix.ReplaceAllString(strings.ToLower(id), "")
	if stem == "" {
		return false
	}
	resembles := func(name string) bool { return strings.HasPrefix(name, stem) || strings.Contains(stem, name) }
	if strings.HasPrefix(stem, "user") || slices.Contains(personStems, stem) || slices.ContainsFunc(labelAbove, resembles) ||
		slices.ContainsFunc(l.policy.Objects, func(other *lang.Object) bool { return other != o && resembles(strings.ToLower(other.Name)) }) {
		return true
	}
	return id != o.IDs[len(o.IDs)-1] // Only the last id is the object's own.
}

// labelOf returns the words of the last fixed segment before an id in a key, in the singular.
func labelOf(id string, o *lang.Object) []string {
	before, _, _ := strings.Cut(o.Key, "{"+id+"}")
	for _, other := range o.IDs {
		before = strings.ReplaceAll(before, "{"+other+"}", "/")
	}
	for _, segment := range slices.Backward(strings.Split(strings.ToLower(before), "/")) {
		if words := word.FindAllString(strings.ReplaceAll(segment, "_", " "), -1); words != nil {
			for i := range words {
				words[i] = words[i][:1] + strings.TrimSuffix(words[i][1:], "s")
			}
			return words
		}
	}
	return nil
}

// isUser reports whether the rules of an object compare one of its own ids with the acting user.
func (l *linter) isUser(id string, o *lang.Object) bool {
	return slices.ContainsFunc(l.guards, func(g guard) bool {
		return g.inside == o && namesUser(g.atom) && slices.ContainsFunc(operandsOf(g.atom), func(x lang.Operand) bool {
			own, ok := x.(*lang.ID)
			return ok && own.Text == id
		})
	})
}
