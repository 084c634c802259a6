package lsp_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"github.com/acgregate/acgen/cmd/internal/lsp"
	"github.com/acgregate/acgen/lang"
)

var file = protocol.TextDocumentIdentifier{URI: "file:///spec.acp"}

// editor is a client that is connected to a server of its own.
type editor struct {
	protocol.UnimplementedClient
	t         *testing.T
	server    protocol.Server
	conn      jsonrpc2.Conn
	published chan *protocol.PublishDiagnosticsParams
	served    chan error
	version   int32
}

func loadErrors(_ context.Context, src []byte) []lang.Diagnostic {
	_, err := lang.Load("", src)
	found, _ := errors.AsType[lang.Diagnostics](err)
	return found
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(t *testing.T, check lsp.Check) *editor {
	t.Helper()
	e := &editor{t: t, published: make(chan *protocol.PublishDiagnosticsParams, 10_000), served: make(chan error, 1)}
	serverIn, clientOut := io.Pipe()
	clientIn, serverOut := io.Pipe()
	go func() {
		e.served <- lsp.Serve(context.Background(), serverIn, serverOut, check)
		serverOut.Close()
	}()
	_, e.conn, e.server = protocol.NewClient(context.Background(), e, jsonrpc2.NewStream(struct {
		io.Reader
		io.WriteCloser
	}{clientIn, clientOut}))
	t.Cleanup(func() { clientOut.Close() })
	must(e.server.Initialize(t.Context(), &protocol.InitializeParams{}))
	must(0, e.server.DidOpen(t.Context(), &protocol.DidOpenTextDocumentParams{TextDocument: protocol.TextDocumentItem{URI: file.URI, Text: "policy p"}}))
	e.diagnostics()
	return e
}

func (e *editor) PublishDiagnostics(_ context.Context, p *protocol.PublishDiagnosticsParams) error {
	e.published <- p
	return nil
}

func (e *editor) diagnostics() *protocol.PublishDiagnosticsParams {
	select {
	case p := <-e.published:
		return p
	case <-time.After(time.Minute):
		e.t.Fatal("no diagnostics")
		return nil
	}
}

// edit replaces the text, and returns the place of the cursor, which is written ‸.
func (e *editor) edit(text string) protocol.TextDocumentPositionParams {
	before, after, _ := strings.Cut(text, "‸")
	e.version++
	must(0, e.server.DidChange(e.t.Context(), &protocol.DidChangeTextDocumentParams{
		TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: file, Version: e.version},
		ContentChanges: []protocol.TextDocumentContentChangeEvent{&protocol.TextDocumentContentChangeWholeDocument{Text: before + after}},
	}))
	lines := strings.Split(before, "\n")
	at := protocol.Position{Line: uint32(len(lines) - 1), Character: uint32(len(utf16.Encode([]rune(lines[len(lines)-1]))))}
	return protocol.TextDocumentPositionParams{TextDocument: file, Position: at}
}

func show(r protocol.Range) string {
	return fmt.Sprintf("%d:%d-%d:%d", r.Start.Line, r.Start.Character, r.End.Line, r.End.Character)
}

const school = `policy school
context { mfa: bool }
let trusted = teacher and context.mfa
object Course at "😀/{course}" {
	// Runs the course.
	// ` + "```" + ` <b>
	role teacher
	students: rwset
	sheets: map of map { due: register }
}
object Group at "group/{course}/{größe}" {
	layer Course
	role tutor
	points: map of mvregister of int at "p"
	let staff = teacher or tutor
	%s
}
test "t" {
	%s
}`

func inGroup(line string) string { return fmt.Sprintf(school, line, "") }
func inTest(line string) string  { return fmt.Sprintf(school, "", line) }

func TestDiagnosticsFollowTheText(t *testing.T) {
	e := connect(t, loadErrors)
	for text, want := range map[string]string{
		"policy p\r\nlet a = \"😀é\" == usr\r\n": "1:17-1:20 unknown-name no object has a field, id, role or let `usr`\ndid you mean `user`?",
		"\uFEFFpolicy p bucket \"\"":            "0:17-0:19 bad-key a bucket's name cannot be empty",
		"policy p\nobject A at \"a\" {":         "1:16-1:17 syntax this `{` is never closed\nend the block with `}`",
		"policy p":                              "",
	} {
		e.edit(text)
		got := ""
		for _, d := range e.diagnostics().Diagnostics {
			got += fmt.Sprintf("%s %s %s", show(d.Range), d.Code, d.Message)
		}
		if got != want {
			t.Errorf("%q\n got %s\nwant %s", text, got, want)
		}
	}
	e.edit("policy")
	e.diagnostics()
	must(0, e.server.DidClose(t.Context(), &protocol.DidCloseTextDocumentParams{TextDocument: file}))
	if left := e.diagnostics().Diagnostics; len(left) != 0 {
		t.Errorf("a closed file keeps %v", left)
	}
}

func TestSlowCheckBlocksNothingAndIsDroppedWhenStale(t *testing.T) {
	started := make(chan struct{})
	e := connect(t, func(ctx context.Context, src []byte) []lang.Diagnostic {
		if string(src) == "policy slow" {
			close(started)
			<-ctx.Done()
		}
		return []lang.Diagnostic{{Pos: lang.Pos{Line: 1, Col: 1}, Message: string(src), Warning: true}}
	})
	e.edit("policy slow")
	<-started
	must(e.server.DocumentSymbol(t.Context(), &protocol.DocumentSymbolParams{TextDocument: file}))
	e.edit("policy quick")
	if d := e.diagnostics().Diagnostics[0]; d.Message != protocol.String("policy quick") || d.Severity != protocol.DiagnosticSeverityWarning {
		t.Errorf("got %+v", d)
	}
}

func TestHoverAndDefinition(t *testing.T) {
	checkHovers(t, []hoverCase{
		{inGroup(`allow read if "😀" == größe or tea‸cher`), "```acp\n// Runs the course.\n// ``` <b>\nrole teacher\n```\nA role of `Course`", "6:6-6:13"},
		{inGroup(`allow read if user in Course.students‸`), "students: rwset\n```\n`rwset`: A set of text. A remove wins", "7:1-7:9"},
		{inGroup(`allow read if Course.sheets["a"].‸due is empty`), "the last writer wins", "8:22-8:25"},
		{inGroup(`allow read po‸ints`), "points: map of mvregister of int at \"p\"", "13:1-13:7"},
		{inGroup(`allow read if Course.cou‸rse == user`), "An id", "3:22-3:28"},
		{inGroup(`allow read points[*k] if ‸k == user`), "The key of the map entry", "15:20-15:21"},
		{inGroup("allow read if (\n\tallow read if st‸aff"), "let staff = teacher or tutor", "14:5-14:10"},
		{inGroup(`allow read if tru‸sted`), "let trusted = teacher and context.mfa", "2:4-2:11"},
		{inGroup(`allow read if context.m‸fa`), "mfa: bool", "1:10-1:13"},
		{inTest(`"a" can grant Gr‸oup("a", "b").tutor "c"`), "Roles held on `Course` count here too.", "10:7-10:12"},
		{inTest(`"a" can grant Group("a", "b").tu‸tor "c"`), "role tutor", "12:6-12:11"},
		{inGroup(`op‸en: ewflag`), "Enabling wins", "15:1-15:5"},
		{inGroup(`open: fl‸ag`), "Disabling wins", ""},
		{inGroup(`de‸ny read`), "beats every `allow`", ""},
		{inGroup(`// de‸ny`), "", ""},
		{inGroup(`allow read if user == "a de‸ny"`), "", ""},
	})
}

type hoverCase struct{ text, hover, definition string }

func checkHovers(t *testing.T, cases []hoverCase) {
	t.Helper()
	e := connect(t, loadErrors)
	for _, c := range cases {
		at, hover, definition := e.edit(c.text), "", ""
		if h := must(e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: at})); h != nil && h.Contents != nil {
			hover = h.Contents.(*protocol.MarkupContent).Value
		}
		if found, _ := must(e.server.Definition(t.Context(), &protocol.DefinitionParams{TextDocumentPositionParams: at})).(protocol.LocationSlice); len(found) > 0 {
			definition = show(found[0].Range)
		}
		if !strings.Contains(hover, c.hover) || c.definition == "" && strings.Contains(hover, "```") || c.hover == "" && hover != "" || definition != c.definition {
			t.Errorf("%s: got %q defined at %s, want %q at %s", strings.Split(c.text, "\n")[at.Position.Line], hover, definition, c.hover, c.definition)
		}
	}
}

func TestCompletion(t *testing.T) {
	const inCourse = "students sheets course teacher trusted"
	checkCompletions(t, []completionCase{
		{"‸", "policy"},
		{"policy p\nob‸", "object created test context allow deny never always let"},
		{"policy p\ncontext { a: ‸ }", "bool text int"},
		{"policy p\nobject A at \"a\" {\n\tf: set\n\tallow read ‸", "f only if"},
		{inGroup("‸"), "allow deny never always let role exclusive creator action layer"},
		{inGroup("f: map {\ng: map of ‸\n}"), "register mvregister set rwset flag ewflag counter fatcounter map gmap"},
		{inGroup("f: register of ‸"), "int"},
		{inGroup("layer ‸"), "Course"},
		{inGroup("allow read, a‸"), "read assign add remove increment enable disable delete grant revoke inspect update all"},
		{inGroup("allow read, assign ‸"), "points only if"},
		{inGroup("allow grant ‸"), "tutor only if"},
		{inGroup("allow read points ‸"), "only if"},
		{inGroup("allow read points[*k]\n\tif ‸"), "k points course größe tutor staff teacher Course trusted user context not true false value subject some every self Group"},
		{inGroup("allow read if user ‸"), "and or in not is overlaps has"},
		{inGroup(`allow read if "😀" in Course.st‸`), inCourse},
		{inGroup("let x = Group(course, Course.course).Course.‸"), inCourse},
		{inGroup("allow read if Course.sheets[points[user]].‸"), "due"},
		{inGroup("allow read if context.‸"), "mfa"},
		{inGroup("allow read // if ‸"), ""},
		{inGroup(`allow read if user == "a.‸"`), ""},
		{inTest(`"a" ‸`), "can cannot"},
		{inTest(`"a" can read ‸`), "Course Group"},
		{inTest(`"a" can grant Course("c").‸`), "teacher"},
		{inTest(`given Course("c").‸`), "students sheets teacher"},
	})
}

type completionCase struct{ text, want string }

func checkCompletions(t *testing.T, cases []completionCase) {
	t.Helper()
	e := connect(t, loadErrors)
	for _, c := range cases {
		at := e.edit(c.text)
		items, _ := must(e.server.Completion(t.Context(), &protocol.CompletionParams{TextDocumentPositionParams: at})).(protocol.CompletionItemSlice)
		var labels []string
		for _, item := range items {
			labels = append(labels, item.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", strings.Split(c.text, "\n")[at.Position.Line], got, c.want)
		}
	}
}

func flatten(symbols []protocol.DocumentSymbol) string {
	var names []string
	for _, s := range symbols {
		if names = append(names, s.Name); len(s.Children) > 0 {
			names[len(names)-1] += "(" + flatten(s.Children) + ")"
		}
	}
	return strings.Join(names, "; ")
}

func TestOutlineOfAHalfWrittenFile(t *testing.T) {
	e := connect(t, loadErrors)
	e.edit(inGroup("allow read if\nallow read points if staff"))
	outline := must(e.server.DocumentSymbol(t.Context(), &protocol.DocumentSymbolParams{TextDocument: file})).(protocol.DocumentSymbolSlice)
	const want = `context(mfa); trusted; Course(teacher; students; sheets(due)); Group(Course; tutor; points; staff; allow read points); "t"`
	if got := flatten(outline); got != want {
		t.Errorf("got %s", got)
	}
	if got := show(outline[2].Range) + " " + show(outline[2].SelectionRange); got != "3:0-9:1 3:7-3:13" {
		t.Errorf("Course is at %s", got)
	}
}

func TestFormatting(t *testing.T) {
	e := connect(t, loadErrors)
	for text, want := range map[string]string{
		"policy  p\n// 😀": "0:0-1:5 policy p\n// 😀\n",
		"policy p\r\n":    "",
		"policy  p\nlet":  "",
	} {
		e.edit(text)
		got := ""
		for _, edit := range must(e.server.Formatting(t.Context(), &protocol.DocumentFormattingParams{TextDocument: file})) {
			got += show(edit.Range) + " " + edit.NewText
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

// Every request is made after each few keystrokes of a real spec, both at its end and with the rest still to follow.
func TestTypingASpec(t *testing.T) {
	typeSpec(t, string(must(os.ReadFile("../../../lang/testdata/course.acp"))), 29)
	typeSpec(t, fmt.Sprintf(drive, `allow share if self.owner or (every t in teams: t has Team(t).member)`, `"a", "b" can never destroy Folder("f")`), 2)
}

func typeSpec(t *testing.T, spec string, stride int) {
	t.Helper()
	e := connect(t, func(context.Context, []byte) []lang.Diagnostic { return nil })
	offered := 0
	for i := 0; i < len(spec); i += stride {
		_, rest, _ := strings.Cut(spec[i:], "\n")
		for _, text := range []string{spec[:i] + "‸", spec[:i] + "‸\n" + rest} {
			at := e.edit(text)
			must(e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: at}))
			must(e.server.DocumentSymbol(t.Context(), &protocol.DocumentSymbolParams{TextDocument: file}))
			if items, _ := must(e.server.Completion(t.Context(), &protocol.CompletionParams{TextDocumentPositionParams: at})).(protocol.CompletionItemSlice); len(items) > 0 {
				offered++
			}
		}
	}
	if offered < 100 {
		t.Errorf("completion offered something at only %d places", offered)
	}
}

func TestBadMessagesAndExit(t *testing.T) {
	e := connect(t, loadErrors)
	must(0, e.conn.Notify(t.Context(), "textDocument/didOpen", []int{1}))
	must(0, e.conn.Notify(t.Context(), "$/unknown", nil))
	if _, err := e.conn.Call(t.Context(), "unknown", nil, nil); err == nil {
		t.Error("an unknown request succeeds")
	}
	far := protocol.TextDocumentPositionParams{TextDocument: protocol.TextDocumentIdentifier{URI: "file:///other"}, Position: protocol.Position{Line: 99, Character: 99}}
	must(e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: far}))
	must(0, e.server.Shutdown(t.Context()))
	if _, err := e.server.Hover(t.Context(), &protocol.HoverParams{TextDocumentPositionParams: far}); err == nil {
		t.Error("a request after shutdown succeeds")
	}
	must(0, e.server.Exit(t.Context()))
	if err := <-e.served; err != nil {
		t.Errorf("an orderly exit gives %v", err)
	}

	e = connect(t, loadErrors)
	must(0, e.server.Exit(t.Context()))
	if err := <-e.served; !errors.Is(err, lsp.ErrNoShutdown) {
		t.Errorf("an exit without shutdown gives %v", err)
	}
}
