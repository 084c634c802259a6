package goclient_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/goclient"
)

// setEmail is an application's existing code, written against the library's Transaction.
func setEmail(tx transaction, person, email string) error {
	account := crdt.Object{Bucket: "stats", Key: "account/" + person, Type: crdt.Map}
	op := crdt.At([]crdt.MapKey{{Key: "email", Type: crdt.Register}}, crdt.Assign(email))
	return tx.Update(updateOf(crdt.Update{Object: account, Op: op}))
}

func ExampleBegin() {
	ctx, client := context.Background(), libraryClient{antidotetest.New()} // stands in for the library's Client

	// Before: tx, err := client.StartTransaction()
	tx, err := goclient.Begin(ctx, client.StartTransaction, stats.DecisionProcedure{}, "sam", stats.Context{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("own account:", setEmail(tx, "sam", "sam@example.org"))
	fmt.Println("another's is denied:", errors.Is(setEmail(tx, "kim", "sam@example.org"), runtime.ErrDenied))
	fmt.Println("committed:", tx.Commit() == nil)
	// Output:
	// own account: <nil>
	// another's is denied: true
	// committed: false
}
