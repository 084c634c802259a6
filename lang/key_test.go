package lang_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

// keysOf lists the keys of a template, given as literal characters and `*` for an id,
// up to a length and with ids over a small alphabet.
func keysOf(template string, room int) []string {
	if template == "" {
		return []string{""}
	}
	if room == 0 {
		return nil
	}
	var keys []string
	extend := func(first, rest string) {
		for _, tail := range keysOf(rest, room-1) {
			keys = append(keys, first+tail)
		}
	}
	if template[0] != '*' {
		extend(template[:1], template[1:])
		return keys
	}
	for _, char := range []string{"a", ".", "/"} {
		if char == "/" || strings.HasPrefix(template[1:], char) {
			char = fmt.Sprintf("%%%02X", char)
		}
		extend(char, template[1:])
		extend(char, template)
	}
	return keys
}

func TestTemplatesOverlapExactlyWhenTheyShareAKey(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	template := func() (shape, text string) {
		for i := range 1 + random.IntN(4) {
			switch char := string("a./**"[random.IntN(5)]); {
			case char != "*":
				shape, text = shape+char, text+char
			case !strings.HasSuffix(shape, "*"):
				shape, text = shape+char, text+fmt.Sprintf("{id%d}", i)
			}
		}
		return shape, text
	}
	overlaps := 0
	for range 400 {
		shapeA, a := template()
		shapeB, b := template()
		keys, shared := map[string]bool{}, ""
		for _, key := range keysOf(shapeA, 7) {
			keys[key] = true
		}
		for _, key := range keysOf(shapeB, 7) {
			if keys[key] {
				shared = key
			}
		}
		_, err := lang.Load("", fmt.Appendf(nil, "policy p\nobject A at %q {}\nobject B at %q {}", a, b))
		if (err != nil) != (shared != "") {
			t.Fatalf("%s and %s share the key %q, but the error is %v", a, b, shared, err)
		}
		if err != nil {
			overlaps++
		}
	}
	if overlaps < 50 {
		t.Errorf("only %d of the pairs overlap", overlaps)
	}
}
