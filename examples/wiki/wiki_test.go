package main

import (
	"context"
	"html"
	"io"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// site is a running wiki, which a test uses over HTTP.
type site struct {
	*testing.T
	config config
	url    string
	stop   func()
	// ahead is added to the wiki's clock.
	ahead atomic.Int64
}

func (s *site) start() {
	ctx, cancel := context.WithCancel(s.Context())
	ready, done := make(chan string), make(chan error, 1)
	now := func() time.Time { return time.Now().Add(time.Duration(s.ahead.Load())) }
	go func() { done <- run(ctx, s.config, now, func(url string) { ready <- url }) }()
	select {
	case s.url = <-ready:
	case err := <-done:
		s.Fatal(err)
	}
	s.stop = func() { cancel(); storetest.Must(s, <-done) }
}

// send returns the body of the answer, or the address that it leads to.
func (s *site) send(status int, user, method, address string, form url.Values, headers ...string) string {
	s.Helper()
	r, err := http.NewRequestWithContext(s.Context(), method, s.url+address, strings.NewReader(form.Encode()))
	storetest.Must(s, err)
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	r.AddCookie(&http.Cookie{Name: "user", Value: url.QueryEscape(user)})
	for header := range slices.Chunk(headers, 2) {
		r.Header.Set(header[0], header[1])
	}
	r.Host, r.Close = r.Header.Get("Host"), true
	answer, err := http.DefaultTransport.RoundTrip(r)
	storetest.Must(s, err)
	defer answer.Body.Close()
	body, err := io.ReadAll(answer.Body)
	if storetest.Must(s, err); answer.StatusCode != status {
		s.Fatalf("%s %s as %q gives %d, want %d: %s", method, address, user, answer.StatusCode, status, body)
	}
	return answer.Header.Get("Location") + string(body)
}

func (s *site) get(status int, user, address string) string {
	s.Helper()
	return s.send(status, user, http.MethodGet, address, nil)
}

var formAddress = regexp.MustCompile(`action="(/do/([a-z-]+)[^"]*)"`)

// forms returns the address of the last form for each action on a page.
func (s *site) forms(user, address string) map[string]string {
	s.Helper()
	found := map[string]string{}
	for _, match := range formAddress.FindAllStringSubmatch(s.get(http.StatusOK, user, address), -1) {
		found[match[2]] = html.UnescapeString(match[1])
	}
	return found
}

// submit fills in a form that a page shows to the user, and returns where it leads.
func (s *site) submit(user, address, action string, fields ...string) string {
	s.Helper()
	form, to := url.Values{}, s.forms(user, address)[action]
	if to == "" {
		s.Fatalf("%s shows %s no form to %s", address, user, action)
	}
	for field := range slices.Chunk(fields, 2) {
		form.Set(field[0], field[1])
	}
	return s.send(http.StatusSeeOther, user, http.MethodPost, to, form)
}

func (s *site) shows(want bool, user, address, text string) {
	s.Helper()
	if page := s.get(http.StatusOK, user, address); strings.Contains(page, text) != want {
		s.Errorf("whether %s shows %s %q is not %v:\n%s", address, user, text, want, page)
	}
}

func (s *site) offers(user, address string, want ...string) {
	s.Helper()
	var got []string
	for action := range s.forms(user, address) {
		got = append(got, action)
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		s.Errorf("%s offers %s %q, want %q", address, user, got, want)
	}
}

// lists checks the items of the list that has this id.
func (s *site) lists(user, address, id string, want ...string) {
	s.Helper()
	_, list, found := strings.Cut(s.get(http.StatusOK, user, address), `<ul id="`+id+`">`)
	list, _, _ = strings.Cut(list, "</ul>")
	var got []string
	for _, item := range regexp.MustCompile(`>([^<]+)<`).FindAllStringSubmatch(list, -1) {
		got = append(got, item[1])
	}
	if !found || !slices.Equal(got, want) {
		s.Errorf("%s shows %s the %s %q, want %q", address, user, id, got, want)
	}
}

func TestOnSQLite(t *testing.T) { tour(t, config{sqlite: filepath.Join(t.TempDir(), "wiki.db")}) }

func TestOnAntidote(t *testing.T) { tour(t, config{antidote: storetest.Addrs(t, 1)[0]}) }

func TestOnPostgres(t *testing.T) {
	if os.Getenv("POSTGRES_URL") == "" {
		t.Skip("POSTGRES_URL is not set")
	}
	tour(t, config{postgres: os.Getenv("POSTGRES_URL")})
}

func tour(t *testing.T, c config) {
	// The names are new, since a server may hold the data of earlier runs.
	olga, mia, dana, eve := "olga"+storetest.FreshName(), "mia"+storetest.FreshName(), "dana"+storetest.FreshName(), "eve"+storetest.FreshName()
	c.admin = "root"
	s := &site{T: t, config: c}
	s.start()
	defer func() { s.stop() }()

	const hostile = `<script>alert("x")</script>`
	workspace := s.submit(olga, "/", "create-workspace", "name", "Plans "+hostile)
	staff, design := s.submit(olga, "/", "create-team", "name", "Staff"), s.submit(olga, "/", "create-team", "name", "Design")
	s.submit(olga, design, "join-team", "user", dana)
	s.submit(olga, staff, "nest-team", "other", path.Base(design))
	s.submit(olga, workspace, "invite-team", "other", path.Base(staff))
	s.submit(olga, workspace, "invite", "user", mia)
	top := s.submit(olga, workspace, "create-page", "title", "Top")
	child := s.submit(dana, top, "create-page", "title", "Child")
	s.submit(dana, child, "edit", "title", "Child", "body", "Secret "+hostile)
	link := s.submit(olga, child, "share")

	s.stop()
	s.config.admin = ""
	s.start()

	s.shows(true, dana, "/", "Plans &lt;script&gt;")
	s.shows(false, dana, child, hostile)
	s.shows(false, eve, "/", "Plans")
	s.shows(true, dana, workspace, mia)
	s.lists(dana, workspace, "children", "Top")
	s.lists(dana, top, "children", "Child")
	s.get(http.StatusForbidden, eve, workspace)
	s.get(http.StatusForbidden, eve, child)

	s.offers("", "/")
	s.lists(olga, child+"/readers", "readers", dana, mia, olga, "root")
	s.offers("root", "/", "create-team", "create-workspace", "offboard")
	s.offers(olga, workspace, "appoint", "create-page", "destroy", "invite", "invite-team", "remove", "remove-team", "revoke-link")
	s.offers(mia, workspace, "create-page", "remove")
	s.offers(mia, child, "create-page", "edit")
	s.offers(dana, child, "create-page", "delete-page", "edit", "move")
	s.offers("", link)
	destroy := s.forms(olga, workspace)["destroy"]
	s.send(http.StatusForbidden, mia, http.MethodPost, destroy, nil)
	s.send(http.StatusForbidden, olga, http.MethodPost, destroy, nil, "Sec-Fetch-Site", "cross-site")
	s.send(http.StatusForbidden, olga, http.MethodPost, destroy, nil, "Origin", "http://other.example")
	s.send(http.StatusMisdirectedRequest, olga, http.MethodPost, destroy, nil, "Host", "other.example:80")

	s.send(http.StatusBadRequest, olga, http.MethodPost, s.forms(olga, top)["move"], url.Values{"parent": {path.Base(child)}})
	s.submit(dana, child, "move", "parent", "")
	s.lists(dana, workspace, "children", "Child", "Top")

	s.shows(true, "", link, "Secret")
	s.get(http.StatusForbidden, "", top+strings.TrimPrefix(link, child))
	s.ahead.Store(int64(linkLifetime))
	s.get(http.StatusForbidden, "", link)

	s.submit("root", "/", "offboard", "user", mia)
	s.get(http.StatusForbidden, mia, workspace)
	s.shows(false, olga, workspace, mia)
	s.submit(olga, staff, "unnest-team")
	s.shows(false, dana, "/", "Plans")

	s.submit(olga, workspace, "destroy")
	s.shows(false, olga, "/", "Plans")
	s.get(http.StatusNotFound, "root", child)
}
