package main

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"html/template"
	"log"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/acgregate/acgen/examples/wiki/policy"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/trusted"
)

const requestTimeout = 10 * time.Second

//go:embed pages.html
var pagesText string

var pages = template.Must(template.New("").Parse(pagesText))

type wiki struct {
	client *policy.Client
	now    func() time.Time
	// erase removes from the store what destroyed objects have left behind.
	erase func(context.Context)
}

func (s *wiki) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", s.show("home"))
	mux.Handle("GET /team/{team}", s.show("team"))
	mux.Handle("GET /w/{workspace}", s.show("workspace"))
	mux.Handle("GET /w/{workspace}/{page}", s.show("page"))
	mux.Handle("GET /w/{workspace}/{page}/readers", s.show("readers"))
	mux.HandleFunc("POST /do/{action}", s.do)
	mux.HandleFunc("POST /login", placeholderLogin)
	return http.NewCrossOriginProtection().Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		// Another site could otherwise point its own name at 127.0.0.1, and pass for the same origin.
		if host, _, _ := net.SplitHostPort(r.Host); host != "127.0.0.1" && host != "localhost" {
			http.Error(w, "Unknown host.", http.StatusMisdirectedRequest)
			return
		}
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'")
		w.Header().Set("Referrer-Policy", "same-origin")
		ctx, cancel := context.WithTimeout(r.Context(), requestTimeout)
		defer cancel()
		r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
		mux.ServeHTTP(w, r.WithContext(ctx))
	}))
}

// placeholderLogin believes any name. A real application puts its authentication here and in placeholderUser.
func placeholderLogin(w http.ResponseWriter, r *http.Request) {
	name := url.QueryEscape(r.PostFormValue("user"))
	http.SetCookie(w, &http.Cookie{Name: "user", Value: name, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode})
	http.Redirect(w, r, "/", http.StatusSeeOther)
}

func placeholderUser(r *http.Request) string {
	if cookie, err := r.Cookie("user"); err == nil {
		if name, _ := url.QueryUnescape(cookie.Value); strings.TrimSpace(name) != "" {
			return strings.TrimSpace(name)
		}
	}
	return "visitor"
}

// show renders a page from one snapshot.
func (s *wiki) show(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		for _, id := range []string{"team", "workspace", "page"} {
			query.Set(id, r.PathValue(id))
		}
		var html bytes.Buffer
		var readers trusted.Audience
		var err error
		now := s.now()
		if name == "readers" {
			readers, err = s.readers(r, request{Values: query, now: now})
		}
		if err == nil {
			err = s.client.ViewWith(r.Context(), placeholderUser(r), policy.Context{Now: now.Unix(), Link: query.Get("link")}, func(tx *policy.Tx) error {
				html.Reset()
				return pages.ExecuteTemplate(&html, name, view{request: request{tx, query, now}, Readers: readers})
			})
		}
		if err != nil {
			fail(w, err)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = html.WriteTo(w)
	}
}

// readers returns who can read a page without a link. No rule guards TrustedWho, so the action audit is asked for first.
func (s *wiki) readers(r *http.Request, about request) (trusted.Audience, error) {
	page := func(tx *policy.Tx) policy.PageRef { about.tx = tx; return about.page() }
	with := policy.Context{Now: about.now.Unix()}
	if err := s.client.ViewWith(r.Context(), placeholderUser(r), with, func(tx *policy.Tx) error { return page(tx).RequireAudit() }); err != nil {
		return trusted.Audience{}, err
	}
	return s.client.TrustedWho(r.Context(), with, func(tx *policy.Tx) error { _, err := page(tx).Body().Read(); return err })
}

// do carries out what a form asks for.
func (s *wiki) do(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("action")
	if err := r.ParseForm(); err != nil || actions[name] == nil {
		http.Error(w, "The form is not understood.", http.StatusBadRequest)
		return
	}
	if typed := r.PostForm.Get("user"); typed != "" {
		// A page shows "mia " as it shows "mia", so offboarding the one would seem to have shut out the other.
		r.Form.Set("user", strings.TrimSpace(typed))
	}
	var next string
	now := s.now()
	err := s.client.TransactWith(r.Context(), placeholderUser(r), policy.Context{Now: now.Unix()}, func(tx *policy.Tx) (err error) {
		next, err = actions[name](request{tx, r.Form, now})
		return err
	})
	if err == nil && name == "offboard" {
		// The policy has just allowed the ban, which already shuts the user out. This clears the roles away.
		err = s.client.TrustedRevokeAll(r.Context(), r.Form.Get("user"))
	}
	if err == nil && (name == "destroy" || name == "delete-page") {
		s.erase(context.WithoutCancel(r.Context()))
	}
	if err != nil {
		fail(w, err)
		return
	}
	http.Redirect(w, r, next, http.StatusSeeOther)
}

func fail(w http.ResponseWriter, err error) {
	switch {
	case errors.Is(err, errLine):
		http.Error(w, "A name or title needs 1 to "+strconv.Itoa(longestLine)+" characters.", http.StatusBadRequest)
	case errors.Is(err, runtime.ErrLimit):
		http.Error(w, "Teams or pages are nested too deeply here.", http.StatusUnprocessableEntity)
	case errors.Is(err, runtime.ErrNotFound):
		http.Error(w, "There is no such thing here.", http.StatusNotFound)
	case errors.Is(err, runtime.ErrMalformed):
		http.Error(w, "That cannot be done: nothing was chosen, or a page would lie beneath itself.", http.StatusBadRequest)
	case errors.Is(err, runtime.ErrDenied):
		http.Error(w, "You may not do that.", http.StatusForbidden)
	default:
		log.Print(strconv.Quote(err.Error()))
		http.Error(w, "Something went wrong.", http.StatusInternalServerError)
	}
}
