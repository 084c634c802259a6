// This program is compiled against the release d60db5d. It fills two spaces, destroys one, and prints the ids of that
// one, of its page and of the other.
package main

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"

	_ "modernc.org/sqlite"

	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

func main() {
	ctx, kind, source, bucket := context.Background(), os.Args[1], os.Args[2], os.Args[3]
	var store runtime.Store
	var err error
	if kind == "sqlite" {
		db, _ := sql.Open(kind, source)
		defer db.Close()
		store, err = sqlstore.Open(ctx, db)
	} else {
		store, err = antidote.Dial(ctx, source)
	}
	check(err)
	gone, page, err := vault.Fill(ctx, store, bucket, "SECRET")
	check(err)
	kept, _, err := vault.Fill(ctx, store, bucket, "PUBLIC")
	check(err)
	check(vault.Destroy(ctx, store, bucket, gone))
	fmt.Println(gone, page, kept)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
