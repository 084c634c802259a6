// Desk is a help desk with a JSON API. Its tickets are rows of its own, which commit together with their permissions.
//
// Its log-in is a placeholder: callers are whoever their X-User header says. That is why it listens
// on loopback only. README.md has a tour.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/runtime"
)

func main() {
	port := flag.Int("port", 8080, "the port to listen on, at 127.0.0.1")
	source := flag.String("db", "desk.db", "an SQLite file, or a postgres:// URL")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, *port, *source, os.Stdout, os.Stderr)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "desk:", err)
		os.Exit(1)
	}
}

// run serves until ctx ends. Each decision, and the end of each transaction, goes to audit as a line of JSON.
func run(ctx context.Context, port int, source string, audit, notices io.Writer) error {
	db, err := open(ctx, source)
	if err != nil {
		return err
	}
	defer db.Close()
	logger := slog.New(slog.NewJSONHandler(audit, nil))
	client := policy.NewClient(db.store, runtime.WithHook(runtime.LogHook(logger)), runtime.WithOutcomes(runtime.LogOutcomes(logger)))
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
	if err != nil {
		return err
	}
	fmt.Fprintf(notices, "Listening on http://%s\nThe log-in is a placeholder: callers are whoever their X-User header says.\n", listener.Addr())
	return serve(ctx, listener, routes(client, db))
}

// serve lets the requests that are under way finish when ctx ends.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadTimeout: requestTimeout}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		grace, cancel := context.WithTimeout(context.Background(), requestTimeout+time.Second)
		defer cancel()
		return server.Shutdown(grace)
	}
}
