// Wiki is a team wiki. It keeps no index and makes no access check of its own: policy/wiki.acp has every rule.
//
// Its log-in is a placeholder that believes any name, which is why it listens on loopback only.
package main

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"strconv"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "modernc.org/sqlite"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/examples/wiki/policy"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

type config struct {
	port                              int
	sqlite, postgres, antidote, admin string
}

func main() {
	var c config
	flag.IntVar(&c.port, "port", 8080, "the port to listen on, at 127.0.0.1")
	flag.StringVar(&c.sqlite, "sqlite", "wiki.db", "the SQLite `file`")
	flag.StringVar(&c.postgres, "postgres", "", "a PostgreSQL `URL` to use in place of SQLite")
	flag.StringVar(&c.antidote, "antidote", "", "Antidote's `host:port`, to use in place of SQLite")
	flag.StringVar(&c.admin, "admin", "", "make this `user` an admin, who can offboard people")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, c, time.Now, func(url string) { fmt.Println("The wiki is at", url) })
	if stop(); err != nil {
		log.Fatal(err)
	}
}

// run serves until ctx ends.
func run(ctx context.Context, c config, now func() time.Time, listening func(url string)) error {
	store, closeStore, err := open(ctx, c)
	if err != nil {
		return err
	}
	defer func() { _ = closeStore() }()
	client := policy.NewClient(store)
	if c.admin != "" {
		if err := client.TrustedGrant(ctx, policy.SiteRoleAdmin.On(), c.admin); err != nil {
			return err
		}
	}
	erase := func(ctx context.Context) {
		_, err := bulk.Purge(ctx, client.Client, bulk.PurgeOptions{})
		if err == nil && c.antidote == "" && c.postgres == "" {
			err = vacuum(ctx, c.sqlite)
		}
		if err != nil {
			log.Print("erasing is left for the next time: ", strconv.Quote(err.Error()))
		}
	}
	erase(ctx)
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(c.port)))
	if err != nil {
		return err
	}
	server := &http.Server{Handler: (&wiki{client, now, erase}).handler(), ReadTimeout: requestTimeout}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	listening("http://" + listener.Addr().String())
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		return server.Shutdown(context.WithoutCancel(ctx))
	}
}

// vacuum drops the bytes of erased rows, which SQLite would otherwise keep in its file and its log.
func vacuum(ctx context.Context, file string) error {
	db, err := sql.Open("sqlite", file)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `PRAGMA busy_timeout = 5000; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)`)
	return errors.Join(err, db.Close())
}

func open(ctx context.Context, c config) (store runtime.Store, closeStore func() error, err error) {
	driver, source := "sqlite", c.sqlite
	switch {
	case c.antidote != "" && c.postgres != "":
		return nil, nil, errors.New("give either -antidote or -postgres")
	case c.antidote != "":
		remote, err := antidote.Dial(ctx, c.antidote)
		return remote, remote.Close, err
	case c.postgres != "":
		driver, source = "pgx", c.postgres
	}
	db, err := sql.Open(driver, source)
	if err != nil {
		return nil, nil, err
	}
	if store, err = sqlstore.Open(ctx, db); err != nil {
		return nil, nil, errors.Join(err, db.Close())
	}
	return store, db.Close, nil
}
