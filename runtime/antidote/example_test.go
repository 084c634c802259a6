package antidote_test

import (
	"context"
	"fmt"
	"time"

	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func ExampleDial() {
	server, err := antidotetest.New().Listen("127.0.0.1:0") // stands in for Antidote
	if err != nil {
		panic(err)
	}
	defer server.Close()
	addr := server.Addr()

	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	store, err := antidote.Dial(ctx, addr, antidote.WithNeverEmpty()) // leave the option out the first time
	if err != nil {
		panic(err)
	}
	defer store.Close()

	// An application gives the store to its generated client. Used directly, it checks nothing.
	tx, err := store.Begin(ctx, nil)
	if err != nil {
		panic(err)
	}
	values, err := tx.Read(ctx, []crdt.Object{{Bucket: "site", Key: "visits", Type: crdt.Counter}})
	fmt.Println(values[0].Count, err, tx.Abort(ctx))
	// Output: 0 <nil> <nil>
}
