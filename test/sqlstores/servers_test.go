package sqlstores

import (
	"context"
	"database/sql"
	"encoding/json"
	"io"
	"log"
	"os"
	"os/exec"
	"sync"
	"testing"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/internal/release"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

var released = release.Program{Commit: release.Second, Folders: []string{"test/sqlstores/testdata/release", "test/sqlstores/app", "golden/released/files"}}

// The test binary is also today's server, as a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv("APP_SOURCE") != "" {
		app.Main()
		return
	}
	if source := os.Getenv("TICKETS_SOURCE"); source != "" {
		log.Fatal(openTickets(os.Getenv("APP_DRIVER"), source))
	}
	defer released.Remove()
	m.Run()
}

// A server is the application, in this process or in another.
type server interface {
	Do(context.Context, app.Request) app.Response
}

// local starts a server in this process, with a pool of its own.
func local(t *testing.T, kind sqltest.Kind, source string) *app.App {
	t.Helper()
	return openOn(t, kind.Connect(t, source))
}

func openOn(t *testing.T, db *sql.DB) *app.App {
	t.Helper()
	store, err := sqlstore.Open(t.Context(), db)
	storetest.Must(t, err)
	return app.New(store)
}

// child starts today's server in another process.
func child(t *testing.T, kind sqltest.Kind, source string) *process {
	t.Helper()
	return launch(t, os.Args[0], kind, source).ready(t)
}

// old starts the last release's server.
func old(t *testing.T, kind sqltest.Kind, source string) *process {
	t.Helper()
	long.Only(t)
	return launch(t, released.Path(t), kind, source).ready(t)
}

type process struct {
	command *exec.Cmd
	opened  chan app.Response
	ended   chan struct{}

	sending  sync.Mutex
	requests *json.Encoder

	mu      sync.Mutex
	waiting []chan app.Response
}

// launch returns when the program begins to open its store.
func launch(t *testing.T, program string, kind sqltest.Kind, source string) *process {
	t.Helper()
	p := &process{command: exec.Command(program), opened: make(chan app.Response, 1), ended: make(chan struct{})}
	p.command.Env, p.command.Stderr = append(os.Environ(), "APP_DRIVER="+string(kind), "APP_SOURCE="+source), os.Stderr
	in, err := p.command.StdinPipe()
	storetest.Must(t, err)
	out, err := p.command.StdoutPipe()
	storetest.Must(t, err)
	storetest.Must(t, p.command.Start())
	p.requests = json.NewEncoder(in)
	opening := make(chan struct{})
	go p.listen(out, opening)
	t.Cleanup(p.kill)
	select {
	case <-opening:
	case <-p.ended:
	}
	return p
}

func (p *process) listen(out io.Reader, opening chan struct{}) {
	defer close(p.ended)
	for responses := json.NewDecoder(out); ; {
		var response app.Response
		switch err := responses.Decode(&response); {
		case err != nil:
			_ = p.command.Wait()
			close(p.opened)
			return
		case response.ID == app.Opening:
			close(opening)
		case response.ID == app.Opened:
			p.opened <- response
		default:
			p.mu.Lock()
			p.waiting[response.ID] <- response
			p.mu.Unlock()
		}
	}
}

func (p *process) ready(t *testing.T) *process {
	t.Helper()
	if response, ok := <-p.opened; !ok || response.Err != "" {
		t.Fatalf("the server did not start: %s", response.Err)
	}
	return p
}

// kill gives the process no chance to tidy up.
func (p *process) kill() {
	_ = p.command.Process.Kill()
	<-p.ended
}

func (p *process) Do(ctx context.Context, request app.Request) app.Response {
	answer := make(chan app.Response, 1)
	p.mu.Lock()
	request.ID, p.waiting = len(p.waiting), append(p.waiting, answer)
	p.mu.Unlock()
	go p.send(request)
	select {
	case response := <-answer:
		return response
	case <-p.ended:
		return app.Response{Err: "the server has died"}
	case <-ctx.Done():
		return app.Response{Err: ctx.Err().Error()}
	}
}

func (p *process) send(request app.Request) {
	p.sending.Lock()
	defer p.sending.Unlock()
	_ = p.requests.Encode(request) // if the process has died, Do says so
}

// must serves a request that has to succeed.
func must(t *testing.T, s server, request app.Request) app.Response {
	t.Helper()
	response := s.Do(t.Context(), request)
	if response.Err != "" {
		t.Fatalf("%.200v: %s", request, response.Err)
	}
	return response
}

func by(user string, steps ...app.Step) app.Request { return app.Request{User: user, Steps: steps} }

func setUp[S server](t *testing.T, s S) S {
	t.Helper()
	must(t, s, app.Request{Task: app.SetUp})
	return s
}

// create makes a folder that the user owns, and returns its id.
func create(t *testing.T, s server, user, parent string) string {
	t.Helper()
	return must(t, s, by(user, app.Step{Verb: app.Create, Other: parent})).Shown[0]
}

func grant(folder, role, user string) app.Step {
	return app.Step{Verb: app.Grant, Folder: folder, Role: role, Other: user}
}

func revoke(folder, role, user string) app.Step {
	return app.Step{Verb: app.Revoke, Folder: folder, Role: role, Other: user}
}

func edit(folder string) app.Step { return app.Step{Verb: app.Edit, Folder: folder} }

func show(t *testing.T, s server, folder string) string {
	t.Helper()
	return must(t, s, by(app.Admin, app.Step{Verb: app.Show, Folder: folder})).Shown[0]
}

func mayDownload(t *testing.T, s *app.App, user, folder string) error {
	return s.Client.View(t.Context(), user, func(tx *files.Tx) error { return tx.Folder(files.FolderID(folder)).RequireDownload() })
}
