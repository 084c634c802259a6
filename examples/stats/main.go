// Stats plays a short semester under the STATS policy, and prints what was allowed, what was refused and why.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"time"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func main() {
	addr := flag.String("antidote", "", "`ADDR` of an Antidote server to use instead of the in-memory store; this makes \"root\" a STATS admin there")
	flag.Parse()
	if err := run(*addr); err != nil {
		fmt.Fprintln(os.Stderr, "stats:", err)
		os.Exit(1)
	}
}

func run(addr string) error {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	var store runtime.Store = antidotetest.New()
	term := "2027"
	if addr != "" {
		server, err := antidote.Dial(ctx, addr)
		if err != nil {
			return err
		}
		defer server.Close()
		// A server still has the semesters of earlier runs.
		store, term = server, time.Now().Format("20060102-150405.000")
	}
	return playSemester(ctx, store, term, os.Stdout)
}
