package lang_test

import (
	"encoding/binary"
	"reflect"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/acgregate/acgen/lang"
)

func inUTF16(text string, order binary.AppendByteOrder) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func TestEncodingsGiveTheSameModel(t *testing.T) {
	plain := string(course(t)) + "\n// Größe 😀\nobject Übung at \"ü/{größe}\" { allow read if größe == \"😀\" }\n// The end.\n"
	crlf := strings.ReplaceAll(plain, "\n", "\r\n")
	want := load(t, plain)
	for name, src := range map[string]string{
		"byte-order mark":  "\uFEFF" + plain,
		"CRLF":             crlf,
		"CR":               strings.ReplaceAll(plain, "\n", "\r"),
		"no final newline": strings.TrimSuffix(plain, "\n"),
		"trailing spaces":  strings.ReplaceAll(plain, "\n", " \t\n"),
		"UTF-16LE":         inUTF16("\uFEFF"+crlf, binary.LittleEndian),
		"UTF-16BE":         inUTF16("\uFEFF"+plain, binary.BigEndian),
	} {
		if !reflect.DeepEqual(load(t, src), want) {
			t.Errorf("%s gives another model", name)
		}
	}
}

func TestNamesAreComposedAndStringsAreNot(t *testing.T) {
	const composed, decomposed = "caf\u00e9", "cafe\u0301"
	o := load(t, `policy p
object A at "`+decomposed+`/{`+decomposed+`}" {
	role x`+decomposed+`
	allow read if x`+composed+` and `+composed+` == "`+decomposed+`"
}`).Objects[0]
	if o.Key != decomposed+"/{"+composed+"}" || o.IDs[0] != composed || o.Roles[0].Name != "x"+composed {
		t.Errorf("got key %+q, id %+q and role %+q", o.Key, o.IDs[0], o.Roles[0].Name)
	}
	if got, want := showCond(o.Clauses[0].Cond), "and(role(x"+composed+`), id0 == "`+decomposed+`")`; got != want {
		t.Errorf("got %+q, want %+q", got, want)
	}
}

func TestUnreadableTextIsRefusedWithItsCause(t *testing.T) {
	const head = "policy p\n"
	for _, c := range []struct {
		src, code, cause string
		line, col        int
	}{
		{head + "// Pr\xfcfung", "encoding", "Windows-1252", 2, 6},
		{inUTF16(head, binary.LittleEndian), "encoding", "without a byte-order mark", 1, 1},
		{"\xff\xfe\x00\x00p\x00\x00\x00", "encoding", "UTF-32", 1, 1},
		{inUTF16("\uFEFF"+head, binary.BigEndian) + "\x00", "encoding", "half a character", 2, 1},
		{inUTF16("\uFEFF"+head, binary.BigEndian) + "\xd8\x00\x00a", "encoding", "half a character", 2, 1},
		{head + "// \u202e yned", "invisible-character", "bidirectional", 2, 4},
		{head + "let a = user == \"\u2066x\"", "invisible-character", "bidirectional", 2, 18},
		{head + "// note\u2028deny all", "invisible-character", "U+2028", 2, 8},
		{head + "// note\u0085deny all", "invisible-character", "U+0085", 2, 8},
		{head + "// note\x0cdeny all", "invisible-character", "U+000C", 2, 8},
		{head + "// \x1b[2K", "invisible-character", "U+001B", 2, 4},
		{head + "let a = user == \"ad\u200dmin\"", "invisible-character", "U+200D", 2, 20},
		{head + "let a\u200b = true", "invisible-character", "U+200B", 2, 6},
		{head + "let a\u3164 = true", "invisible-character", "U+3164", 2, 6},
		{head + "let a\ufe0f = true", "invisible-character", "U+FE0F", 2, 6},
		{head + "\ufefflet a = true", "invisible-character", "U+FEFF", 2, 1},
		{head + "let a = true\x00", "invisible-character", "U+0000", 2, 13},
		{head + "let\u2003a = true", "odd-space", "U+2003", 2, 4},
		{head + "let e\u0301", "syntax", "expected `=`", 2, 7}, // composing makes this name shorter,
		{head + "let \u0958", "syntax", "expected `=`", 2, 6},  // and this one longer
		{"", "syntax", "starts with `policy`", 1, 1},
	} {
		_, err := lang.Load("", []byte(c.src))
		found := faults(t, err)
		if d := found[0]; len(found) != 1 || d.Code != c.code || !strings.Contains(d.Message, c.cause) || d.Pos != (lang.Pos{Line: c.line, Col: c.col}) {
			t.Errorf("%+q: got %+v", c.src, []lang.Diagnostic(found))
		}
	}
}

func TestJoinersInEmojiAndPersianAreText(t *testing.T) {
	const text = "\u2764\ufe0f\u200d\U0001F525 \u0645\u06cc\u200c\u0631\u0648\u0645"
	p := load(t, "policy p\nobject A at \"a\" {}\n// "+text+"\u00a0\ntest \""+text+"\\u202e\" { \"u\" cannot read A }")
	if got := p.Tests[0]; got.Name != text+"\u202e" || got.Doc != text+"\u00a0" {
		t.Errorf("got %+q and %+q", got.Name, got.Doc)
	}
}
