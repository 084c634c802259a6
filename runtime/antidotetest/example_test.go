package antidotetest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Two replicas that cannot hear each other assign one register, and both values survive.
func ExampleCluster() {
	cluster := antidotetest.NewCluster(2)
	a, b := cluster.Replica(0), cluster.Replica(1)

	cluster.Cut(0, 1)
	setOwner(a, "ann")
	setOwner(b, "bob")
	fmt.Println(owners(a), owners(b))

	cluster.Heal(0, 1)
	fmt.Println(owners(a), owners(b))
	// Output:
	// [ann] [bob]
	// [ann bob] [ann bob]
}

// A restart first hides the owner, and then brings the former one back.
func ExampleReplica_Restart() {
	cluster := antidotetest.NewCluster(1)
	cluster.KeepLog() // before the first commit
	replica := cluster.Replica(0)
	setOwner(replica, "ann")
	setOwner(replica, "bob")

	replica.Restart()
	fmt.Println(owners(replica)) // nobody, since nothing is loaded
	replica.Load(antidotetest.Replay{})
	fmt.Println(owners(replica)) // ann and bob, as on Antidote
	replica.Load(antidotetest.Replay{InOrder: true})
	fmt.Println(owners(replica)) // bob, as on a mended server
	// Output:
	// []
	// [ann bob]
	// [bob]
}

var owner = crdt.Object{Bucket: "docs", Key: "owner", Type: crdt.MVRegister}

func setOwner(store runtime.Store, name string) {
	ctx := context.Background()
	tx, err := store.Begin(ctx, nil)
	check(err)
	check(tx.Update(ctx, []crdt.Update{{Object: owner, Op: crdt.Assign(name)}}))
	_, err = tx.Commit(ctx)
	check(err)
}

func owners(store runtime.Store) []string {
	ctx := context.Background()
	tx, err := store.Begin(ctx, nil)
	check(err)
	values, err := tx.Read(ctx, []crdt.Object{owner})
	check(err)
	check(tx.Abort(ctx))
	return values[0].Strings
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
