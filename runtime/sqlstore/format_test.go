package sqlstore_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// everyType returns updates that leave one entry of each type in a map, and one object with a long name.
func everyType() []crdt.Update {
	doc := crdt.Object{Bucket: "data:docs", Key: "doc/d", Type: crdt.Map}
	on := func(kind crdt.Type, op crdt.Op) crdt.Update { return storetest.OnField(doc, kind.String(), kind, op) }
	return []crdt.Update{
		on(crdt.Counter, crdt.Increment(-3)), on(crdt.FatCounter, crdt.Increment(300)),
		on(crdt.Set, crdt.Add{"a", "b"}), on(crdt.RWSet, crdt.Add{"a"}), on(crdt.RWSet, crdt.Remove{"b"}),
		on(crdt.Register, crdt.Assign("r")), on(crdt.MVRegister, crdt.Assign("m")),
		on(crdt.Flag, crdt.SetFlag(false)), on(crdt.EWFlag, crdt.SetFlag(true)),
		on(crdt.GMap, crdt.At([]crdt.MapKey{{Key: "k", Type: crdt.Set}}, crdt.Add{"x"})),
		{Object: counter(strings.Repeat("k", 260)), Op: crdt.Increment(1)},
	}
}

// What a release has stored must open in every later one, so testdata/version1.sql never changes.
func TestVersion1StillOpens(t *testing.T) {
	recorded, err := os.ReadFile("testdata/version1.sql")
	storetest.Must(t, err)
	old, fresh := sqltest.SQLite.Source(t), sqltest.SQLite.Source(t)
	run(t, sqltest.SQLite, old, string(recorded))
	storetest.Must(t, try(t.Context(), sqltest.SQLite.OpenAt(t, fresh), everyType()...))

	var contents [2]string
	for i, file := range []string{old, fresh} {
		store := sqltest.SQLite.OpenAt(t, file)
		storetest.Must(t, try(t.Context(), store, everyType()...))
		for item, err := range store.All(t.Context()) {
			storetest.Must(t, err)
			contents[i] += fmt.Sprintln(item)
		}
	}
	if contents[0] != contents[1] || contents[0] == "" {
		t.Errorf("the recorded store holds\n%s\nand a new one\n%s", contents[0], contents[1])
	}
}

func set(bucket, key string) crdt.Object {
	return crdt.Object{Bucket: bucket, Key: key, Type: crdt.Set}
}

var longIndex = set("refs:docs", strings.Repeat("v", 260))

// version2Commits is what the dumps of version 2 were made from. It has an index under each prefix, and the sets
// beside them that are no indexes. Never edit it, nor everyType.
var version2Commits = [][]crdt.Update{everyType(), {
	{Object: set("hold:docs", "5:doc/d,51"), Op: crdt.Add{"ann", "gone"}},
	{Object: set("user:docs", "6:doc/{},3:ann,0"), Op: crdt.Add{"owner doc/d"}},
	{Object: set("list:docs", "6:doc/{},3:ids,204"), Op: crdt.Add{"d"}},
	{Object: longIndex, Op: crdt.Add{"", "\x00\xff,", "doc/d"}},
	{Object: set("refs:docs", "stamps"), Op: crdt.Add{"s"}},
	{Object: set("life:docs", "doc/d"), Op: crdt.Add{"created"}},
	{Object: set("excl:docs", "6:doc/{},5:owner,ann"), Op: crdt.Add{"doc/d"}},
	{Object: crdt.Object{Bucket: "list:docs", Key: "mark", Type: crdt.RWSet}, Op: crdt.Add{"m"}},
}, {
	{Object: set("hold:docs", "5:doc/d,51"), Op: crdt.Remove{"gone"}},
}}

// version2 returns a database that is restored from a dump of version 2, and one to which today's code has written the same.
// The dumps never change: other tables, other bytes or another acgen_commit take a new version, with dumps of its own.
func version2(t *testing.T, kind sqltest.Kind) (old, fresh string) {
	dumps := map[sqltest.Kind]string{sqltest.SQLite: "version2-sqlite.sql", sqltest.Postgres: "version2-postgres.sql"}
	recorded, err := os.ReadFile("testdata/" + dumps[kind])
	storetest.Must(t, err)
	old, fresh = kind.Source(t), kind.Source(t)
	run(t, kind, old, string(recorded))
	store := kind.OpenAt(t, fresh)
	for _, updates := range version2Commits {
		storetest.Must(t, try(t.Context(), store, updates...))
	}
	return old, fresh
}

func wantSameLines(t *testing.T, recorded, fresh []string) {
	t.Helper()
	if len(recorded) == 0 || !slices.Equal(recorded, fresh) {
		t.Errorf("the recorded store has\n%s\nand a new one\n%s", strings.Join(recorded, "\n"), strings.Join(fresh, "\n"))
	}
}

func contentsOf(t *testing.T, store *sqlstore.Store) (items []string) {
	for item, err := range store.All(t.Context()) {
		storetest.Must(t, err)
		items = append(items, fmt.Sprint(item))
	}
	return items
}

func TestVersion2StillOpens(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		oldSource, freshSource := version2(t, kind)
		old, fresh := kind.OpenAt(t, oldSource), kind.OpenAt(t, freshSource)
		wantSameLines(t, contentsOf(t, old), contentsOf(t, fresh))
		wantCount(t, old, counter(strings.Repeat("k", 260)), 1)
		if got := storetest.Read(t, old, longIndex).Strings; !slices.Equal(got, []string{"", "\x00\xff,", "doc/d"}) {
			t.Errorf("the index with the long name holds %q", got)
		}

		// Writes must find the recorded rows, and on PostgreSQL they go through the recorded function.
		more := append(slices.Concat(version2Commits...), crdt.Update{Object: longIndex, Op: crdt.Remove{"doc/d"}})
		for _, store := range []*sqlstore.Store{old, fresh} {
			storetest.Must(t, try(t.Context(), store, more...))
		}
		wantSameLines(t, contentsOf(t, old), contentsOf(t, fresh))
	})
}

// tableQueries show all that a database has, but for the store's random id.
var tableQueries = map[sqltest.Kind][]string{
	sqltest.SQLite: {
		`SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL`,
		`SELECT concat_ws(' ', version, commits) FROM acgen_store`,
		`SELECT concat_ws(' ', quote(id), quote(name_rest), type, version, quote(state)) FROM acgen_objects`,
		`SELECT concat_ws(' ', quote(set_id), quote(hash), quote(name_rest), quote(entry)) FROM acgen_entries`,
	},
	sqltest.Postgres: {
		`SELECT concat_ws(' ', table_name, ordinal_position, column_name, data_type, is_nullable, column_default, identity_generation)
			FROM information_schema.columns WHERE table_schema = current_schema()`,
		`SELECT conname || ' ' || pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = current_schema()::regnamespace`,
		`SELECT replace(indexdef, current_schema(), '') FROM pg_indexes WHERE schemaname = current_schema()`,
		`SELECT replace(pg_get_functiondef(oid), current_schema(), '') FROM pg_proc WHERE pronamespace = current_schema()::regnamespace`,
		`SELECT concat_ws(' ', version, commits) FROM acgen_store`,
		`SELECT o::text FROM acgen_objects o`,
		`SELECT e::text FROM acgen_entries e`,
		`SELECT n::text FROM acgen_commits`,
	},
}

var commentsAndSpace = regexp.MustCompile(`(\s|--.*)+`)

func linesOf(t *testing.T, kind sqltest.Kind, source, query string) (lines []string) {
	rows, err := kind.Connect(t, source).Query(query)
	storetest.Must(t, err)
	defer rows.Close()
	for rows.Next() {
		var line string
		storetest.Must(t, rows.Scan(&line))
		lines = append(lines, commentsAndSpace.ReplaceAllString(line, " "))
	}
	storetest.Must(t, rows.Err())
	slices.Sort(lines)
	return lines
}

// A database keeps the tables and the function that it was set up with, so a change reaches it only through a new version.
func TestWritesAreInVersion2(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		old, fresh := version2(t, kind)
		for _, query := range tableQueries[kind] {
			wantSameLines(t, linesOf(t, kind, old, query), linesOf(t, kind, fresh, query))
		}
	})
}
