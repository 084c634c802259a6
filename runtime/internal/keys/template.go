// Package keys turns ids into keys and back, by templates such as "exercise/{exercise}".
// Different ids never give the same key, and a key has only one spelling.
package keys

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// Template is literal text with ids in between.
type Template struct {
	// literals has one more entry than there are ids. Only the first and the last can be empty.
	literals []string
}

// Parse reads a template.
func Parse(text string) (*Template, error) {
	if text == "" {
		return nil, errors.New("the key template is empty")
	}
	t := &Template{}
	for rest := text; ; {
		literal, after, hasID := strings.Cut(rest, "{")
		if strings.ContainsAny(literal, "%}") {
			return nil, fmt.Errorf("key template %q has a %% or a stray }", text)
		}
		if hasID && literal == "" && len(t.literals) > 0 {
			return nil, fmt.Errorf("key template %q has two ids with nothing between them", text)
		}
		t.literals = append(t.literals, literal)
		if !hasID {
			return t, nil
		}
		name, after, closed := strings.Cut(after, "}")
		if !closed || name == "" || strings.Contains(name, "{") {
			return nil, fmt.Errorf("key template %q has a { with no name and } after it", text)
		}
		rest = after
	}
}

// IDs returns the number of ids in a key.
func (t *Template) IDs() int { return len(t.literals) - 1 }

// Pattern returns the template without the names of its ids, which can change without changing a key.
func (t *Template) Pattern() string { return strings.Join(t.literals, "{}") }

// stop returns the byte that ends an id.
func (t *Template) stop(id int) byte {
	if next := t.literals[id+1]; next != "" {
		return next[0]
	}
	return '/'
}

// Key fills in the ids. It reports false if one is empty or their number is wrong.
func (t *Template) Key(ids []string) (key string, ok bool) {
	if len(ids) != t.IDs() {
		return "", false
	}
	var buffer [128]byte
	return string(t.Append(buffer[:0], ids)), !slices.Contains(ids, "")
}

// Append appends the key for the right number of ids.
func (t *Template) Append(key []byte, ids []string) []byte {
	key = append(key, t.literals[0]...)
	for i, id := range ids {
		for stop := t.stop(i); id != ""; {
			n := plain(id, stop)
			if key, id = append(key, id[:n]...), id[n:]; id != "" {
				key, id = append(key, '%', hexDigits[id[0]>>4], hexDigits[id[0]&15]), id[1:]
			}
		}
		key = append(key, t.literals[i+1]...)
	}
	return key
}

// Split returns the ids in a key, if Key could have made it.
func (t *Template) Split(key string) (ids []string, ok bool) {
	rest, ok := strings.CutPrefix(key, t.literals[0])
	for i := 0; ok && i < t.IDs(); i++ {
		length := idLength(rest, t.stop(i))
		if length == 0 {
			return nil, false
		}
		id, _ := url.PathUnescape(rest[:length]) // idLength has checked the escapes
		ids = append(ids, id)
		rest, ok = strings.CutPrefix(rest[length:], t.literals[i+1])
	}
	if !ok || rest != "" {
		return nil, false
	}
	return ids, true
}

const hexDigits = "0123456789ABCDEF"

func escaped(b, stop byte) bool {
	return b == stop || b <= '/' && (b < ' ' || b == '%' || b == '/') || b == 0x7f
}

// plain returns how much of the start of s needs no escape.
func plain(s string, stop byte) (n int) {
	for n < len(s) && !escaped(s[n], stop) {
		n++
	}
	return n
}

// idLength returns how much of the start of key is an id in its one spelling.
func idLength(key string, stop byte) int {
	for n := 0; ; n += 3 {
		n += plain(key[n:], stop)
		if b, ok := escapeAt(key[n:]); !ok || !escaped(b, stop) {
			return n
		}
	}
}

func escapeAt(s string) (b byte, ok bool) {
	if len(s) < 3 || s[0] != '%' {
		return 0, false
	}
	high, low := strings.IndexByte(hexDigits, s[1]), strings.IndexByte(hexDigits, s[2])
	return byte(high<<4 | low), high >= 0 && low >= 0
}
