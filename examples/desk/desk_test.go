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

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// exchange is a request under /orgs, with the status and a part of the body that it must get.
type exchange struct {
	user, method, path, body string
	status                   int
	want                     string
}

// In the first organisation, bea works on queue 1 and on queue 2 beneath it, and tom on queue 3.
var setUp = []exchange{
	{"ann", "POST", "", `{"name":"Acme"}`, 200, `"1"`},
	{"ann", "POST", "/1/teams", `{"name":"Billing"}`, 200, `"1"`},
	{"ann", "POST", "/1/teams", `{"name":"Technical"}`, 200, `"2"`},
	{"ann", "PUT", "/1/teams/1/members/bea", "", 200, ""},
	{"ann", "PUT", "/1/teams/2/members/tom", "", 200, ""},
	{"ann", "POST", "/1/queues", `{"name":"Money","team":"1"}`, 200, `"1"`},
	{"ann", "POST", "/1/queues", `{"name":"Refunds","parent":"1"}`, 200, `"2"`},
	{"ann", "POST", "/1/queues", `{"name":"Printers","team":"2"}`, 200, `"3"`},
	{"eve", "POST", "", `{"name":"Evil"}`, 200, `"2"`},
}

const none = `{"tickets":[],"count":0}`

var day = []exchange{
	{"", "GET", "/1/tickets", "", 401, "X-User"},
	{"cat", "GET", "/1/queues", "", 200, `{"1":"Money","3":"Printers"}`},
	{"cat", "GET", "/1/queues?parent=1", "", 200, `{"2":"Refunds"}`},
	{"cat", "POST", "/1/tickets", `{"title":"Paid twice","queue":"2"}`, 200, `"1"`},
	{"cat", "GET", "/1/tickets/1", "", 200, `"may":{"move":false,"resolve":false}`},
	{"bea", "GET", "/1/tickets/1", "", 200, `"title":"Paid twice","may":{"move":true,"resolve":true}`},
	{"tom", "GET", "/1/tickets/1", "", 403, "you may not view"},
	{"bea", "GET", "/1/tickets?count", "", 200, `"Paid twice"}],"count":1`},
	{"tom", "GET", "/1/tickets?count", "", 200, none},

	// An admin of another organisation gets nowhere, by either one's path.
	{"eve", "GET", "/1/tickets?count", "", 200, none},
	{"eve", "GET", "/2/tickets?count", "", 200, none},
	{"eve", "GET", "/2/tickets/1", "", 404, ""},
	{"eve", "PUT", "/2/tickets/1/status", `{"status":"closed"}`, 404, ""},
	{"eve", "POST", "/2/tickets", `{"queue":"1"}`, 404, ""},
	{"eve", "PUT", "/1/teams/1/members/eve", "", 403, ""},
	{"eve", "POST", "/1/teams", `{"name":"refused"}`, 403, ""},
	{"eve", "POST", "/2/queues", `{"name":"refused","parent":"1"}`, 403, ""},
	{"ann", "POST", "/1/queues", `{"name":"refused","team":"9"}`, 403, ""},

	{"cat", "PUT", "/1/tickets/1/queue", `{"queue":"3"}`, 403, ""},
	{"bea", "PUT", "/1/tickets/1/queue", `{"queue":"9"}`, 404, ""},
	{"bea", "PUT", "/1/tickets/1/queue", `{"queue":"3"}`, 200, ""},
	{"bea", "GET", "/1/tickets?count", "", 200, none},
	{"bea", "PUT", "/1/tickets/1/status", `{"status":"closed"}`, 403, ""},
	{"cat", "PUT", "/1/tickets/1/status", `{"status":"closed"}`, 403, ""},
	{"tom", "PUT", "/1/tickets/1/status", `{"status":"closed"}`, 200, ""},
	{"cat", "GET", "/1/tickets?count", "", 200, none},
	{"tom", "GET", "/1/tickets?status=closed", "", 200, `"queue":"3","status":"closed"`},
	{"ann", "DELETE", "/1/teams/2/members/tom", "", 200, ""},
	{"tom", "GET", "/1/tickets?status=closed&count", "", 200, none},

	// SQL would take 01 for 1, but the rules are asked first.
	{"cat", "GET", "/1/tickets/01", "", 404, ""},
	{"cat", "GET", "/x/tickets?count", "", 200, none},
	{"cat", "GET", "/1/tickets?status=any", "", 400, "open or closed"},
	{"cat", "GET", "/1/tickets?sort=title", "", 400, "newest or oldest"},
	{"cat", "GET", "/1/tickets?after=x", "", 400, "after"},
	{"ann", "PUT", "/1/tickets/1/status", `{"status":"lost"}`, 400, "open or closed"},
	{"cat", "POST", "/1/tickets", `{"title":"No queue"}`, 400, ""},
	{"cat", "POST", "/1/tickets", `{"id":"7","queue":"1"}`, 400, "unknown field"},
	{"cat", "POST", "/1/tickets", `{"title":"\u0000","queue":"1"}`, 400, "NUL"},
	{"cat", "POST", "/1/tickets", `{"title":"` + strings.Repeat("a", maxBody), 400, "too large"},
}

func TestADay(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		url, stop := start(t, source)
		play(t, url, setUp...)
		play(t, url, day...)
		audit := stop()
		for _, want := range []string{
			`"msg":"refused","user":"eve"`, `"msg":"allowed","user":"tom"`, `"rule":"desk.acp:`, `"asked":true`,
			`"msg":"committed","user":"cat","tx":"`, `"msg":"aborted","user":"eve"`,
		} {
			if !strings.Contains(audit, want) {
				t.Errorf("the audit log lacks %s", want)
			}
		}

		db, left := kind.Connect(t, source), 0
		storetest.Must(t, db.QueryRow(`SELECT count(*) FROM (SELECT name FROM teams UNION ALL SELECT name FROM queues) AS t WHERE name = 'refused'`).Scan(&left))
		if left != 0 {
			t.Errorf("refused requests left %d rows", left)
		}

		url, _ = start(t, source)
		play(t, url, exchange{"cat", "GET", "/1/tickets/1", "", 200, "Paid twice"})
		_, err := db.Exec(`DROP TABLE tickets`)
		storetest.Must(t, err)
		play(t, url,
			exchange{"ann", "PUT", "/1/tickets/1/queue", `{"queue":"1"}`, 503, "nothing was changed"},
			exchange{"bea", "GET", "/1/tickets/1", "", 403, ""})
	})
}

func TestStatusOfErrors(t *testing.T) {
	for err, want := range map[error]int{
		&runtime.Denial{Reason: runtime.DeniedByRule}: 403,
		&runtime.Denial{Reason: runtime.Malformed}:    400,
		&runtime.Denial{Reason: runtime.NotFound}:     404,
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
func start(t *testing.T, source string) (url string, stop func() string) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	notices, notify := io.Pipe()
	var audit bytes.Buffer
	ended := make(chan error, 1)
	go func() {
		err := run(ctx, 0, source, &audit, notify)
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

// send returns the status 0 and the error's text if there is no answer.
func send(t *testing.T, url string, x exchange) (status int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), x.method, url+"/orgs"+x.path, strings.NewReader(x.body))
	if err != nil {
		return 0, err.Error()
	}
	request.Header.Set("X-User", x.user)
	request.Close = true // A spare connection would hold up the server's shutdown.
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(reply)
}

func play(t *testing.T, url string, exchanges ...exchange) {
	t.Helper()
	for _, x := range exchanges {
		if status, body := send(t, url, x); status != x.status || !strings.Contains(body, x.want) {
			t.Errorf("%s %s as %q: got %d %s, want %d with %s", x.method, x.path, x.user, status, body, x.status, x.want)
		}
	}
}
