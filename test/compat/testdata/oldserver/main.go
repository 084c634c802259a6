// Command oldserver is built inside the released tree. It makes one change to an office, or says whether one is allowed.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/runtime/antidote"
)

func main() {
	addr, step, folder, user := os.Args[1], os.Args[2], office.FolderID(os.Args[3]), os.Args[4]
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	store, err := antidote.Dial(ctx, addr)
	if err != nil {
		log.Fatal(err)
	}
	defer store.Close()
	client := office.NewClient(store)
	if step == "own" {
		err = client.TrustedGrant(ctx, office.FolderRoleOwner.On(folder), user)
	} else {
		err = client.Transact(ctx, user, func(tx *office.Tx) error { return tx.Doc(folder, "d").Tags().Add("by " + user) })
	}
	fmt.Print(err == nil)
}
