// Service is a small HTTP API over the STATS policy. It holds no access rule of its own.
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

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

type config struct {
	port     int
	antidote string
	seed     bool
}

func main() {
	var c config
	flag.IntVar(&c.port, "port", 8080, "the port to listen on, at 127.0.0.1")
	flag.StringVar(&c.antidote, "antidote", "", "Antidote's `host:port` (default: a store in memory, with the demo course)")
	flag.BoolVar(&c.seed, "seed", false, `write the demo course to Antidote, and make "root" an admin there`)
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, c, os.Stdout, os.Stderr)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "service:", err)
		os.Exit(1)
	}
}

// run serves until ctx ends. Each decision, and the end of each transaction, goes to audit as a line of JSON.
func run(ctx context.Context, c config, audit, notices io.Writer) error {
	var store runtime.Store = antidotetest.New()
	if c.antidote != "" {
		remote, err := antidote.Dial(ctx, c.antidote)
		if err != nil {
			return err
		}
		defer remote.Close()
		store = remote
	}
	logger := slog.New(slog.NewJSONHandler(audit, nil))
	client := stats.NewClient(store, runtime.WithHook(runtime.LogHook(logger)), runtime.WithOutcomes(runtime.LogOutcomes(logger)))
	if c.seed || c.antidote == "" {
		if err := seed(ctx, client); err != nil {
			return fmt.Errorf("writing the demo course: %w", err)
		}
	}
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(c.port)))
	if err != nil {
		return err
	}
	fmt.Fprintf(notices, "Listening on http://%s\nThe log-in is a placeholder: callers are whoever their X-User header says.\n", listener.Addr())
	return serve(ctx, listener, routes(client))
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
