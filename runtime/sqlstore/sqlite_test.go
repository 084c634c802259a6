package sqlstore_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storecontract"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

func TestSharedCacheIsRefusedUnlessThereIsOneConnection(t *testing.T) {
	db := sqltest.SQLite.Connect(t, "file:"+sqltest.SQLite.Source(t)+"%20it's?cache=shared")
	_, err := sqlstore.Open(t.Context(), db)
	wantError(t, err, "cache=shared")
	db.SetMaxOpenConns(1)
	store, err := sqlstore.Open(t.Context(), db)
	storetest.Must(t, err)
	storetest.Must(t, try(t.Context(), store, addOne))
}

func TestFileInUTF16(t *testing.T) {
	storecontract.Run(t, func(tb testing.TB) runtime.Store {
		file := sqltest.SQLite.Source(tb)
		run(t, sqltest.SQLite, file, `PRAGMA encoding = 'UTF-16le'; CREATE TABLE own (x)`)
		store := sqltest.SQLite.OpenAt(tb, file)
		storetest.Write(tb, store, indexSet, crdt.Add{"a", "\xff"})
		if got := storetest.Read(tb, store, indexSet).Strings; !slices.Equal(got, []string{"a", "\xff"}) {
			tb.Errorf("the index holds %q", got)
		}
		return store
	})
}

// The test would time out if a commit waited for the reader.
func TestOpenReaderHoldsUpNoCommitWhateverTheBusyTimeout(t *testing.T) {
	db := sqltest.SQLite.Connect(t, sqltest.SQLite.Source(t)+"?_pragma=busy_timeout(3600000)")
	db.SetMaxOpenConns(2)
	store, err := sqlstore.Open(t.Context(), db)
	storetest.Must(t, err)
	storetest.Begin(t, store, nil)
	for range 256 {
		storetest.Must(t, try(t.Context(), store, addOne))
	}
	var timeout int
	if err := db.QueryRow(`PRAGMA busy_timeout`).Scan(&timeout); err != nil || timeout != 3600000 {
		t.Errorf("the application's busy_timeout has become %d (%v)", timeout, err)
	}
}

func TestNothingErasedIsInACopyOfTheFile(t *testing.T) {
	file := sqltest.SQLite.Source(t)
	store := sqltest.SQLite.OpenAt(t, file)
	var sets []crdt.Object
	for i := range 200 {
		key := fmt.Sprint("secret key ", i)
		sets = append(sets, crdt.Object{Bucket: "data:b", Key: key, Type: crdt.Set}, crdt.Object{Bucket: "refs:b", Key: key, Type: crdt.Set})
	}
	addTo(t, store, "secret element", append(sets, indexSet)...)
	addTo(t, store, "kept element", indexSet)
	run(t, sqltest.SQLite, file, `ANALYZE`)
	storetest.Write(t, store, indexSet, crdt.Remove{"secret element"})
	erase(t, store, sets...)
	run(t, sqltest.SQLite, file, `VACUUM INTO ?`, file+".copy")
	content, err := os.ReadFile(file + ".copy")
	if err != nil || bytes.Contains(content, []byte("secret")) || !bytes.Contains(content, []byte("kept element")) {
		t.Errorf("the copy holds too much or too little (%v)", err)
	}
}
