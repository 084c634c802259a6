package lang

import (
	"strings"
	"unicode/utf8"

	"github.com/acgregate/acgen/internal/syntax"
	"golang.org/x/text/unicode/norm"
)

// declareIDs reads an object's key template.
func (c *checker) declareIDs(o *object) {
	key := o.syntax.Key
	template := key.Value()
	// posAt finds a byte of the template in the spec. With escapes in the string it settles for its start.
	posAt := func(offset int) Pos {
		pos := start(key.Span)
		if !strings.Contains(key.Quoted, `\`) {
			pos.Col += 1 + utf8.RuneCountInString(template[:offset])
		}
		return pos
	}
	fail := func(f *fault) { c.report(f); o.lacksIDs = true }
	switch {
	case template == "":
		fail(faultAt(start(key.Span), "bad-key", "a key cannot be empty"))
	case len(template) > maxKeySize:
		fail(faultAt(start(key.Span), "limit", "this key is longer than the limit of %d bytes", maxKeySize))
	}
	var normal strings.Builder
	for i := 0; i < len(template) && !o.lacksIDs; i++ {
		if !strings.ContainsRune("{}%", rune(template[i])) {
			normal.WriteByte(template[i])
			continue
		}
		name, f := idAt(template, i, posAt(i))
		if f != nil {
			fail(f)
			break
		}
		id := norm.NFC.String(name)
		c.declare(o, id, member{pos: posAt(i + 1), id: len(o.IDs)})
		o.IDs = append(o.IDs, id)
		normal.WriteString("{" + id + "}")
		i += len(name) + 1
	}
	o.Key = normal.String()
}

// idAt reads the id in the braces at template[i], where there is a brace or a percent sign.
func idAt(template string, i int, pos Pos) (string, *fault) {
	const code = "bad-key"
	name, _, closed := strings.Cut(template[i+1:], "}")
	switch {
	case template[i] == '%':
		return "", faultAt(pos, code, "a key cannot hold `%%`, which marks the escapes in its ids")
	case template[i] == '}':
		return "", faultAt(pos, code, "this `}` closes no id")
	case !closed:
		return "", faultAt(pos, code, "this `{` is never closed")
	case syntax.Reserved(name):
		return "", faultAt(pos, "reserved-word", "%s is a reserved word, and cannot be the name of an id", quote(name)).
			suggest("choose another name, such as `%sId`", name)
	case !syntax.IsName(name):
		return "", faultAt(pos, code, "%+.40q is not a name for an id", name).suggest("a name is a letter, then letters, digits and `_`")
	case i > 0 && template[i-1] == '}':
		return "", faultAt(pos, code, "two ids need something between them, or their keys could not be told apart").suggest("put a `/` between them")
	}
	return name, nil
}

// keyNode is a state of the automaton that matches every key template: a trie of bytes and ids.
type keyNode struct {
	// label is the byte that leads here or, for an id, the byte that would end it.
	label    byte
	isID     bool
	children []int
	// owner is the first object whose template ends here.
	owner *object
}

// admits reports whether two nodes can be entered on the same byte of a key. Escapes need no thought:
// a literal matches none, and where two ids match one they also match a letter.
func (n *keyNode) admits(other *keyNode) bool {
	switch {
	case n.isID && other.isID:
		return true
	case other.isID:
		return other.admits(n)
	case n.isID:
		b := other.label
		return b != n.label && b != '/' && b >= ' ' && b != 0x7f
	}
	return n.label == other.label
}

type keyTrie []keyNode

// insert adds a valid template, and returns the node at its end.
func (t *keyTrie) insert(template string) *keyNode {
	at := 0
	for i := 0; i < len(template); i++ {
		next := keyNode{label: template[i]}
		if next.label == '{' {
			i += strings.IndexByte(template[i:], '}')
			next = keyNode{label: '/', isID: true}
			if i+1 < len(template) {
				next.label = template[i+1]
			}
		}
		at = t.child(at, next)
	}
	return &(*t)[at]
}

func (t *keyTrie) child(parent int, want keyNode) int {
	for _, i := range (*t)[parent].children {
		if n := (*t)[i]; n.label == want.label && n.isID == want.isID {
			return i
		}
	}
	*t = append(*t, want)
	(*t)[parent].children = append((*t)[parent].children, len(*t)-1)
	if want.isID { // an id can go on for another byte
		(*t)[len(*t)-1].children = []int{len(*t) - 1}
	}
	return len(*t) - 1
}

// checkOverlaps finds templates that can match one key, by running the trie against itself.
// Templates that part at some byte are never compared beyond it.
func (c *checker) checkOverlaps() {
	trie := keyTrie{{}}
	for _, o := range c.objects {
		if o.lacksIDs {
			continue
		}
		size := len(trie)
		if end := trie.insert(o.Key); end.owner == nil {
			end.owner = o
		} else {
			c.overlap(end.owner, o)
		}
		c.spend(o.Pos, (len(trie)-size)*partCost)
	}
	seen := map[[2]int]bool{}
	for todo := [][2]int{{0, 0}}; len(todo) > 0; {
		a, b := &trie[todo[len(todo)-1][0]], &trie[todo[len(todo)-1][1]]
		todo = todo[:len(todo)-1]
		if a != b && a.owner != nil && b.owner != nil {
			c.overlap(a.owner, b.owner)
		}
		c.spend(c.policy.Pos, 3+len(a.children)*len(b.children)/partCost)
		for _, i := range a.children {
			for _, j := range b.children {
				if pair := [2]int{min(i, j), max(i, j)}; trie[i].admits(&trie[j]) && !seen[pair] {
					seen[pair] = true
					todo = append(todo, pair)
				}
			}
		}
	}
}

func (c *checker) overlap(first, second *object) {
	if second.Pos.compare(first.Pos) < 0 {
		first, second = second, first
	}
	c.report(faultAt(start(second.syntax.Key.Span), "key-overlap", "a key of %s could also be a key of %s, at %q on line %d",
		second.Name, first.Name, first.Key, first.Pos.Line).suggest("give each its own fixed part, set off from the ids by `/`"))
}
