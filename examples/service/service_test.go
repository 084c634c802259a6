package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// exchange is a request under /exercises/algo, with the status and a part of the body that it must get.
type exchange struct {
	user, method, path, body string
	status                   int
	want                     string
}

var term = []exchange{
	{"", "GET", "", "", 401, "X-User"},
	{"sam", "GET", "", "", 200, `"May":{"close":false,"open":false,"register":true}`},
	{"sam", "GET", "", "", 200, `"Students":{"Value":null,"Withheld":true}`},
	{"sam", "PUT", "/students/eve", "", 403, "you may not add"},
	{"sam", "PUT", "/students/sam", "", 204, ""},
	{"ann", "GET", "", "", 200, `"Students":{"Value":["sam"],"Withheld":false}`},

	{"sam", "GET", "/groups/g1", "", 200, `"join":false`},
	{"sam", "PUT", "/groups/g1/members/sam", "", 403, ""},
	{"sam", "PUT", "/open", "", 403, ""},
	{"ann", "PUT", "/open", "", 204, ""},
	{"sam", "GET", "/groups/g1", "", 200, `"May":{"appoint":false,"join":true,"leave":true}`},
	// Asking has changed nothing.
	{"tina", "GET", "/results/sam", "", 403, ""},
	{"sam", "PUT", "/groups/g1/members/sam", "", 204, ""},
	{"sam", "DELETE", "/groups/g1/members/sam", "", 204, ""},
	{"tina", "GET", "/results/sam", "", 403, ""},
	{"sam", "PUT", "/groups/g1/members/sam", "", 204, ""},
	{"ann", "DELETE", "/open", "", 204, ""},
	{"sam", "DELETE", "/groups/g1/members/sam", "", 403, ""},

	{"tina", "GET", "/results/sam", "", 200, `"mark s1":true`},
	{"tina", "PUT", "/results/sam/points/s1", "17", 204, ""},
	{"tina", "PUT", "/results/sam/points/s1", "-1", 403, ""},
	{"tina", "PUT", "/results/sam/points/s1", "many", 400, "whole number"},
	{"tina", "PUT", "/results/sam/points/s1", strings.Repeat("1", maxBody+1), 400, "too large"},
	{"sam", "PUT", "/results/sam/points/s1", "20", 403, ""},
	{"sam", "GET", "/results/sam", "", 200, `"s1":[17]`},
	{"sam", "GET", "/results/sam", "", 200, `"mark s1":false`},
	{"eve", "GET", "/results/sam", "", 403, ""},
	// An id with a slash in it names nothing but itself.
	{"sam", "GET", "/results/sam%2F..%2Feve", "", 403, ""},

	{"tina", "PUT", "/groups/g1/tutors/tom", "", 403, ""},
	{"ann", "PUT", "/groups/g1/tutors/tom", "", 204, ""},
	{"ann", "DELETE", "/groups/g1/tutors/tina", "", 204, ""},
	{"tina", "GET", "/results/sam", "", 403, ""},
	{"tom", "GET", "/results/sam", "", 200, `"s1":[17]`},
}

func TestATermInMemory(t *testing.T) {
	url, stop := start(t, config{})
	play(t, url, term...)
	audit := stop()
	for _, want := range []string{
		`"msg":"refused","user":"eve"`, `"msg":"allowed","user":"tina"`, `"rule":"stats.acp:`, `"asked":true`, `"trusted":true`,
		`"msg":"committed","user":"sam","tx":"`, `"msg":"aborted","user":"eve"`,
	} {
		if !strings.Contains(audit, want) {
			t.Errorf("the audit log lacks %s", want)
		}
	}
}

func TestATermOverAntidotesProtocol(t *testing.T) {
	database, err := antidotetest.New().Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer database.Close()

	unseeded, _ := start(t, config{antidote: database.Addr()})
	play(t, unseeded, exchange{"root", "PUT", "/open", "", 403, ""})

	url, _ := start(t, config{antidote: database.Addr(), seed: true})
	play(t, url, term...)
	play(t, unseeded, exchange{"sam", "GET", "/results/sam", "", 200, `"s1":[17]`})

	database.Close()
	play(t, url, exchange{"sam", "GET", "", "", 503, "nothing was changed"})
}

func TestStatusOfErrors(t *testing.T) {
	for err, want := range map[error]int{
		&runtime.Denial{Reason: runtime.DeniedByRule}: 403,
		&runtime.Denial{Reason: runtime.Malformed}:    400,
		runtime.ErrCommitUnknown:                      502,
		errors.New("disk full"):                       503,
	} {
		w := httptest.NewRecorder()
		if fail(w, err); w.Code != want {
			t.Errorf("%v gives %d, want %d", err, w.Code, want)
		}
	}
}

// start runs the service on a free port. Stopping it returns its audit log.
func start(t *testing.T, c config) (url string, stop func() string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	notices, notify := io.Pipe()
	var audit bytes.Buffer
	ended := make(chan error, 1)
	go func() {
		err := run(ctx, c, &audit, notify)
		notify.Close()
		ended <- err
	}()
	stop = sync.OnceValue(func() string {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
		return audit.String()
	})
	t.Cleanup(func() { stop() })
	line, _ := bufio.NewReader(notices).ReadString('\n')
	url = strings.TrimSpace(strings.TrimPrefix(line, "Listening on "))
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		t.Fatalf("the service began with %q", line)
	}
	return url, stop
}

func play(t *testing.T, url string, exchanges ...exchange) {
	t.Helper()
	for i, x := range exchanges {
		request, err := http.NewRequestWithContext(t.Context(), x.method, url+"/exercises/algo"+x.path, strings.NewReader(x.body))
		if err != nil {
			t.Fatal(err)
		}
		request.Header.Set("X-User", x.user)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil || response.StatusCode != x.status || !strings.Contains(string(body), x.want) {
			t.Fatalf("step %d, %s %s as %q: got %d %s (%v), want %d with %s", i, x.method, x.path, x.user, response.StatusCode, body, err, x.status, x.want)
		}
	}
}
