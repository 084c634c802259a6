package cli

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/acgregate/acgen/runtime/antidotetest"
)

type devstoreCommand struct {
	Listen []string `default:"127.0.0.1:8087" placeholder:"ADDR" help:"Address of a replica; repeat it for more (default: 127.0.0.1:8087). With no host it is on loopback, and port 0 picks a free port."`
}

func (*devstoreCommand) Help() string {
	return `For development and tests. It runs until interrupted, keeps nothing on disk and lets in anyone who can reach it. The replicas replicate to each other at once.

Example:

    acgen devstore --listen :8087 --listen :8088`
}

func (c *devstoreCommand) Run(e *env) error {
	if len(c.Listen) == 0 {
		return errors.New("--listen needs an address, such as 127.0.0.1:8087")
	}
	ctx, stop := signal.NotifyContext(e.ctx, os.Interrupt, syscall.SIGTERM)
	defer stop()
	cluster := antidotetest.NewClusterAt(len(c.Listen), time.Now()) // so that clients of an earlier run get an error
	addrs := make([]string, len(c.Listen))
	for i, addr := range c.Listen {
		host, port, err := net.SplitHostPort(addr)
		if err != nil {
			return fmt.Errorf("--listen %q is not a host and port, such as 127.0.0.1:8087", addr)
		}
		server, err := cluster.Replica(i).Listen(net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
		if err != nil {
			return err
		}
		defer server.Close()
		addrs[i] = server.Addr()
	}
	// Nothing is announced until all are up, so that a script can wait for the first line.
	for i, addr := range addrs {
		fmt.Fprintf(e.stdout, "replica %d is listening on %s\n", i, addr)
		if !onLoopback(addr) {
			fmt.Fprintf(e.stderr, "acgen: warning: anyone who can reach %s can read and change all data and permissions\n", addr)
		}
	}
	<-ctx.Done()
	return nil
}

func onLoopback(addr string) bool {
	parsed, err := netip.ParseAddrPort(addr)
	return err == nil && parsed.Addr().IsLoopback()
}
