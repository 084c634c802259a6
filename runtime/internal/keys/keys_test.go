package keys

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func mustParse(t testing.TB, text string) *Template {
	t.Helper()
	template, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return template
}

func TestSpelling(t *testing.T) {
	for _, c := range []struct {
		template string
		ids      []string
		want     string
	}{
		{"site", nil, "site"},
		{"user/{id}", []string{"ann-b@example.org"}, "user/ann-b@example.org"},
		{"user/{id}", []string{"a/b%c,d\x00é"}, "user/a%2Fb%25c,d%00é"},
		{"{a}-{b}", []string{"x-y", "x-y"}, "x%2Dy-x-y"},
		{"{a}2{b}", []string{"2/", "2"}, "%32%2F22"},
	} {
		if got, ok := mustParse(t, c.template).Key(c.ids); !ok || got != c.want {
			t.Errorf("%s with %q = %q, want %q", c.template, c.ids, got, c.want)
		}
	}
}

func TestOtherSpellingsAreNoKeys(t *testing.T) {
	template := mustParse(t, "user/{id}/notes")
	for _, key := range []string{"user//notes", "user/%61/notes", "user/%2f/notes", "user/a/b/notes", "user/%/notes", "user/a%2/notes", "user/\x00/notes", "user/a/notes/", "user/a"} {
		if ids, ok := template.Split(key); ok {
			t.Errorf("%q is taken for %q", key, ids)
		}
	}
}

func TestFaultyTemplates(t *testing.T) {
	for _, text := range []string{"", "{a}{b}", "{}", "{a", "a}", "100%/{a}", "{a{b}"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}

func TestAmbiguousKeyMatchesTwice(t *testing.T) {
	var index Index[string]
	for _, text := range []string{"user/{id}", "user/me", "user/{id}/meta"} {
		index.Add(mustParse(t, text), text)
	}
	for key, want := range map[string]int{"user/me": 2, "user/mel": 1, "user/me/meta": 1, "user/": 0, "": 0} {
		if _, matches := index.Find(key); matches != want {
			t.Errorf("%q matches %d templates, want %d", key, matches, want)
		}
	}
}

// checkCodec holds that ids come back from their key, which makes Key injective,
// and that a text is a key only in the spelling that Key gives it.
func checkCodec(t *testing.T, text, a, b string) {
	template, err := Parse(text)
	if err != nil {
		return
	}
	var index Index[bool]
	index.Add(template, true)
	ids := make([]string, template.IDs())
	for i := range ids {
		ids[i] = []string{a, b}[i%2]
	}
	key, ok := template.Key(ids)
	if ok == slices.Contains(ids, "") {
		t.Fatalf("%s with %q: ok is %v", text, ids, ok)
	}
	if back, split := template.Split(key); ok && (!split || !slices.Equal(back, ids)) {
		t.Fatalf("%s with %q gives %q, which splits into %q", text, ids, key, back)
	}
	for _, key := range []string{key, a, a + b} {
		found, split := template.Split(key)
		if again, _ := template.Key(found); split && again != key {
			t.Fatalf("%s: %q and %q are both the key of %q", text, key, again, found)
		}
		if _, matches := index.Find(key); (matches == 1) != split {
			t.Fatalf("%s: %q has %d matches, but Split says %v", text, key, matches, split)
		}
	}
}

func TestCodec(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	word := func(pieces ...string) string {
		var out strings.Builder
		for range random.IntN(5) {
			out.WriteString(pieces[random.IntN(len(pieces))])
		}
		return out.String()
	}
	for range 50_000 {
		id := func() string { return word("a", "/", "%", "%2F", "2", "F", ",", "\x00", "é", "-") }
		checkCodec(t, word("{x}", "{x}", "/", "a", "2", "F", ",", "é", "-"), id(), id())
	}
}

func FuzzCodec(f *testing.F) {
	f.Add("exercise/{e}/group/{g}", "a/b", "%2F")
	f.Add("{a}2{b}", "%32", "\x00")
	f.Fuzz(checkCodec)
}
