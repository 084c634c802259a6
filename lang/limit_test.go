package lang_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
)

// numbered repeats a piece of a spec, with # counting from 1 and @ one behind.
func numbered(n int, piece string) string {
	var out strings.Builder
	for i := 1; i <= n; i++ {
		out.WriteString(strings.ReplaceAll(strings.ReplaceAll(piece, "#", fmt.Sprint(i)), "@", fmt.Sprint(i-1)))
	}
	return out.String()
}

func inObject(body string) string { return "policy p\nobject A at \"a\" {\nf: flag\n" + body + "\n}\n" }

func nested(open, inner, shut string) func(int) string {
	return func(n int) string { return strings.Repeat(open, n) + inner + strings.Repeat(shut, n) }
}

func condition(of func(int) string) func(int) string {
	return func(n int) string { return inObject("m: map of register\nallow read if " + of(n)) }
}

// limits holds specs that grow with n, with a size that loads and one that is refused.
var limits = []struct {
	name         string
	spec         func(n int) string
	fine, beyond int
}{
	{"size", func(n int) string { return inObject(strings.Repeat(" ", n)) }, 4_000_000, lang.MaxSize},
	{"tokens", func(n int) string { return inObject(strings.Repeat("allow read\n", n)) }, 1000, 150_000},
	{"comments", func(n int) string { return inObject(strings.Repeat("//\n", n)) }, 5000, 300_000},
	{"one item", func(n int) string { return inObject("allow read if f" + strings.Repeat(" or f", n)) }, 5000, 25_000},
	{"name", func(n int) string { return inObject("role " + strings.Repeat("ä", n)) }, 200, 201},
	{"key", func(n int) string { return "policy p\nobject A at \"" + strings.Repeat("k", n) + "\" {}" }, 1000, 1001},
	{"parentheses", condition(nested("(", "f", ")")), 99, 5000},
	{"not", condition(nested("not ", "f", "")), 99, 5000},
	{"not and parentheses", condition(nested("not not (", "f", ")")), 33, 34},
	{"keys", condition(func(n int) string { return nested("m[", "user", "]")(n) + " is empty" }), 99, 5000},
	{"map of", func(n int) string { return inObject("m: " + nested("map of ", "set", "")(n)) }, 30, 31},
	{"map of, deep", func(n int) string { return inObject("m: " + nested("map of ", "set", "")(n)) }, 30, 5000},
	{"map fields", func(n int) string { return inObject(nested("m: map {\n", "s: set", "\n}")(n)) }, 30, 5000},
	{"doubling lets", func(n int) string {
		return inObject("let l0 = f\n" + numbered(n, "let l# = l@ and not l@\n") + fmt.Sprintf("allow read if l%d", n))
	}, 999, 1000},
	{"lets used before they are declared", func(n int) string {
		return inObject(numbered(n, "let l@ = l#\n") + fmt.Sprintf("let l%d = f", n))
	}, 999, 3000},
	{"lets", func(n int) string { return inObject(numbered(n, "let l# = f\n")) }, 1000, 20_001},
	{"objects", func(n int) string { return "policy p\n" + numbered(n, "object O# at \"#\" {}\n") }, 1000, 20_001},
	{"chain of layers", func(n int) string {
		return "policy p\nobject O0 at \"0\" {}\n" + numbered(n, "object O# at \"#\" { layer O@ }\n")
	}, 64, 5000},
	{"doubling layers", func(n int) string {
		return "policy p\nobject O0 at \"0/{id}\" {}\n" +
			numbered(n, "object O# at \"#/{id}\" {\nl: register\nr: register\nlayer O@(l)\nlayer O@(r)\n}\n")
	}, 5, 40},
	{"diamonds of layers", func(n int) string {
		return "policy p\nobject O0 at \"0\" {}\n" + numbered(n,
			"object L# at \"l#\" { layer O@ }\nobject R# at \"r#\" { layer O@ }\nobject O# at \"#\" {\nlayer L#\nlayer R#\n}\n")
	}, 21, 22},
	{"rules times objects", func(n int) string {
		return "policy p\n" + numbered(n, "object O# at \"#\" {}\nallow read if user == \"#\"\n")
	}, 100, 2000},
	{"lets times objects", func(n int) string {
		return "policy p\nlet l0 = true\n" + numbered(n, "object O# at \"#\" {}\nlet l# = l@\n") + fmt.Sprintf("allow read if l%d", n)
	}, 100, 900},
	{"rules times fields", func(n int) string { return inObject(numbered(n, "f#: set\ndeny update\n")) }, 100, 3000},
	{"targets times condition", func(n int) string {
		return inObject("allow read f" + strings.Repeat(", f", n) + " if f" + strings.Repeat(" or f", n))
	}, 100, 3000},
	{"roles times layers", func(n int) string {
		return "policy p\nobject O0 at \"0/{id}\" { role r }\n" + numbered(60, "object O# at \"#/{id}\" {\nlayer O@\nrole r\n}\n") +
			"object A at \"a\" { allow read if true" + strings.Repeat(" or O60(user).r", n) + " }"
	}, 100, 5000},
}

func TestLimits(t *testing.T) {
	for _, limit := range limits {
		t.Run(limit.name, func(t *testing.T) {
			t.Parallel()
			if _, err := lang.Load("", []byte(limit.spec(limit.fine))); err != nil {
				t.Errorf("at %d: %v", limit.fine, err)
			}
			_, err := lang.Load("", []byte(limit.spec(limit.beyond)))
			if found := faults(t, err); len(found) != 1 || found[0].Code != "limit" {
				t.Errorf("at %d: %.300v", limit.beyond, err)
			}
		})
	}
}

func TestFloodsOfErrorsAreCutShort(t *testing.T) {
	for line, most := range map[string]int{"$\n": 50, "allow\n": 50, "allow read if x#\n": 1001} {
		if _, err := lang.Load("", []byte(inObject(numbered(3000, line)))); len(faults(t, err)) != most {
			t.Errorf("%q gives %d errors, want %d", line, len(faults(t, err)), most)
		}
	}
}

func manyObjects(n int) []byte {
	return []byte("policy p\nallow all if Site.admin\nlet staff = admin or tutor\nobject Site at \"site\" { role admin }\n" + numbered(n, `
// A group of students, who meet their tutor once a week.
object Group# at "course/{course}/group#/{group}" {
	layer Site
	role tutor

	room: register
	open: flag
	members: set
	points: map of mvregister of int

	allow read if staff or user in members
	allow assign room if tutor
	allow add, remove members only user if open
	allow assign points[*student] if tutor and student in members and value >= 0
	never add members if not open and not admin
}
`))
}

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestMemoryGrowsInStepWithTheSpec(t *testing.T) {
	few, many := string(manyObjects(100)), string(manyObjects(1000))
	load(t, few) // builds the grammar
	small, large := allocated(func() { load(t, few) }), allocated(func() { load(t, many) })
	if large > 12*small {
		t.Errorf("100 objects take %d bytes, and 1000 take %d", small, large)
	}
}

func BenchmarkLoad(b *testing.B) {
	for _, c := range []struct {
		name string
		src  []byte
	}{{"course", course(b)}, {"100 objects", manyObjects(100)}, {"1000 objects", manyObjects(1000)}} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := lang.Load("", c.src); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkRefusal(b *testing.B) {
	for _, limit := range limits {
		b.Run(limit.name, func(b *testing.B) {
			src := []byte(limit.spec(limit.beyond))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := lang.Load("", src); err == nil {
					b.Fatal("not refused")
				}
			}
		})
	}
}
