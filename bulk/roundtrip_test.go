package bulk_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

func sample(t testing.TB) string {
	file, err := os.ReadFile("testdata/sample.jsonl")
	must(t, err)
	return string(file)
}

func TestTheApplicationSeesWhatTheFileSays(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		same(t, w.load(sample(t)), bulk.Imported{Added: 8})
		space, page := w.Space.Object("s"), w.Page.Object("s", "p/é")
		same(t, w.read(space, "views", crdt.Counter).Count, math.MaxInt64)
		same(t, w.read(space, "likes", crdt.FatCounter).Count, math.MinInt64)
		same(t, w.read(space, "rank", crdt.MVRegister).Strings, []string{"-3", "9007199254740993"})
		same(t, w.read(page, "n", crdt.MVRegister).Strings, []string{"left", "right"})
		notes := w.read(page, "notes", crdt.Map)
		same(t, notes.Entry("\xff", crdt.Register).Strings, []string{"\x00"})
		same(t, notes.Entry("cy", crdt.Register).Strings, []string{"é\n\x1b\"😀"})
		same(t, w.roles(space, "ann"), "[owner resident] [writer]")
		same(t, w.roles(space, "bob"), "[] [banned resident]")
		same(t, w.roles(page, "Zo\xeb"), "[owner] []")

		same(t, w.listed("ann", w.Space), []string{"s"})
		same(t, w.listed("bob", w.Space), []string{"s"})
		same(t, w.listed("eve", w.Space), nil)
		same(t, w.listed("cy", w.Page, "s"), []string{"p/é"})
		if err := w.try("ann", func(tx *vault.Tx) error { return tx.Grant(w.Space.Object("empty"), "resident", "ann") }); !errors.Is(err, runtime.ErrDenied) {
			t.Errorf("a second grant of an exclusive role gives %v", err)
		}

		same(t, w.export(), sortedLines(sample(t))[2:])
		same(t, w.load(sample(t)), bulk.Imported{Same: 8})
		same(t, w.export(), sortedLines(sample(t))[2:])
	})
}

var texts = []string{"a", "b", "é", "\xe9", "\x00", "\x00YQ==", "\ufffd", "\ufeff", "a/b%", "\r\n", "\u2028", `"\`, "*", strings.Repeat("long", 80)}

// history makes random changes, of which some are refused. It returns the ordinary objects that it may have written.
type history struct {
	*rand.Rand
	created, ordinary []crdt.Object
}

func pick[T any](h *history, items ...T) T { return items[h.IntN(len(items))] }

func (h *history) op() crdt.Op {
	text, key := pick(h, append(texts, "")...), pick(h, append(texts, "")...)
	amount := pick[int64](h, 1, -1, 1<<53+1, -1<<55)
	return pick(h,
		vault.At("n", crdt.MVRegister, crdt.Assign(text)),
		vault.At("title", crdt.Register, crdt.Assign(text)),
		vault.At("rank", crdt.MVRegister, crdt.Assign(strconv.FormatInt(amount, 10))),
		vault.At("readers", crdt.RWSet, pick[crdt.Op](h, crdt.Add{text}, crdt.Add{key, text + "2"}, crdt.Remove{text})),
		vault.At("views", crdt.Counter, crdt.Increment(amount)),
		vault.At("likes", crdt.FatCounter, crdt.Increment(amount)),
		vault.At("open", crdt.Flag, crdt.SetFlag(amount > 0)),
		vault.At("notes", crdt.Map, vault.At(key, crdt.Register, crdt.Assign(text))),
		vault.At("marks", crdt.Map, vault.At(key, crdt.Flag, crdt.SetFlag(amount > 0))),
		vault.At("tags", crdt.GMap, vault.At(key, crdt.Set, crdt.Add{text})),
		vault.At("drafts", crdt.Map, vault.At(key, crdt.Map, vault.At("text", crdt.MVRegister, crdt.Assign(text)))),
	)
}

func (h *history) step(w *world) {
	err := w.try(pick(h, texts...), func(tx *vault.Tx) error {
		object := pick(h, slices.Concat(h.created, h.ordinary)...)
		switch role, user, n := pick(h, "owner", "writer", "banned", "resident"), pick(h, texts[:5]...), h.IntN(40); {
		case n < 2 || len(h.created) == 0:
			space, _ := tx.Create(w.Space)
			page, err := tx.Create(w.Page, space)
			h.created = append(h.created, w.Space.Object(space), w.Page.Object(space, page))
			h.ordinary = append(h.ordinary, w.Settings.Object(space), w.Member.Object(space, pick(h, texts...)))
			return err
		case n < 3:
			return tx.Destroy(pick(h, h.created...))
		case n < 13:
			return tx.Grant(object, role, user)
		case n < 18:
			return tx.Revoke(object, role, user)
		}
		return tx.Update(crdt.Update{Object: object, Op: h.op()})
	})
	if !errors.Is(err, runtime.ErrDenied) {
		must(w.t, err)
	}
}

// view returns all that the application can see of an object.
func (w *world) view(object crdt.Object) (data []string, holders []runtime.Holding) {
	var flatten func(place string, v crdt.Value)
	flatten = func(place string, v crdt.Value) {
		for _, text := range slices.Compact(v.Strings) {
			data = append(data, place+"="+strconv.Quote(text))
		}
		if v.Enabled || v.Count != 0 {
			data = append(data, place+"="+strconv.FormatInt(v.Count, 10))
		}
		for _, e := range v.Entries {
			flatten(place+"."+strconv.Quote(e.Key), e.Value)
		}
	}
	err := w.try("ann", func(tx *vault.Tx) error {
		value, err := tx.Read(object)
		if flatten("", value); err == nil {
			holders, err = tx.Holders(object)
		}
		return err
	})
	if errors.Is(err, runtime.ErrNotFound) {
		return []string{"not found"}, nil
	}
	must(w.t, err)
	return data, holders
}

func TestRandomHistoriesOnTwoReplicasSurviveARoundTrip(t *testing.T) {
	contested := 0
	eachStore(t, func(t *testing.T, open func() *world) {
		for seed := range long.Count[uint64](4, 40) {
			cluster := antidotetest.NewCluster(2)
			a, b := on(t, cluster.Replica(0)), on(t, cluster.Replica(1))
			h := &history{Rand: rand.New(rand.NewPCG(seed, 0)), ordinary: []crdt.Object{a.Site.Object()}}
			for range 4 {
				cluster.Cut(0, 1)
				for range 60 {
					h.step(pick(h, a, b))
				}
				cluster.HealAll()
			}
			file, _ := a.exportFile(h.ordinary...)
			contested += strings.Count(file, `"contested"`)

			to := open()
			to.load(file)
			same(t, to.export(h.ordinary...), a.export(h.ordinary...))
			for _, object := range slices.Concat(h.created, h.ordinary) {
				data, holders := a.view(object)
				gotData, gotHolders := to.view(object)
				same(t, gotData, data)
				same(t, gotHolders, holders)
			}
			same(t, to.load(file).Added, 0)
		}
	})
	if contested == 0 {
		t.Error("no history had a contested role")
	}
}

// The random token in a mark, a scope whose objects are all destroyed, and what is stored as empty may differ.
var mayDiffer = regexp.MustCompile(`^(data|life):|6:scopes,`)

func TestImportLeavesTheIndexesThatTheApplicationDoes(t *testing.T) {
	indexes := func(w *world) []string {
		w.purge()
		return slices.DeleteFunc(w.rows(), mayDiffer.MatchString)
	}
	for seed := range long.Count[uint64](3, 30) {
		from, to := on(t, sqltest.SQLite.Open(t)), on(t, sqltest.SQLite.Open(t))
		h := &history{Rand: rand.New(rand.NewPCG(seed, 1)), ordinary: []crdt.Object{from.Site.Object()}}
		for range 120 {
			h.step(from)
		}
		file, _ := from.exportFile()
		to.load(file)
		same(t, indexes(to), indexes(from))
	}
}

func TestExportIsOneSnapshot(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		w.load(spaces(200))
		before, changed := w.export(), false
		var out strings.Builder
		_, err := bulk.Export(t.Context(), w.client, &out, bulk.ExportOptions{Progress: func(int) {
			if !changed {
				changed = true
				for i := range 200 {
					must(t, bulk.Destroy(t.Context(), w.client, w.Space.Object(strconv.Itoa(i))))
				}
			}
		}})
		must(t, err)
		same(t, sortedLines(out.String())[2:], before)
	})
}

func TestExportSaysWhatItLeavesOut(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		_, _, err := vault.Fill(t.Context(), w.store, bucket, "word")
		must(t, err)
		file, report := w.exportFile()
		objects, missed := 4, bulk.Missed{}
		if w.rows() == nil {
			objects, missed = 3, bulk.Missed{ByIndexes: true, Unlisted: []string{"Member", "Motd"}}
		}
		same(t, report.Objects, objects)
		same(t, report.Missed, missed)
		same(t, len(report.Undeclared), 3*objects)
		for _, what := range []string{`the set "guests" of Page`, `the set "n" of Space`, `the role "retired" of Settings`} {
			same(t, report.Undeclared[what], 1)
		}
		same(t, strings.Contains(file, "guest") || strings.Contains(file, "retired"), false)
	})
}

func TestWhatOnlyTwoReplicasCanMake(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	a, b := on(t, cluster.Replica(0)), on(t, cluster.Replica(1))
	cluster.Cut(0, 1)
	for i, w := range []*world{a, b} {
		w.update(w.Motd.Object("mon"), crdt.Assign(strconv.Itoa(i)))
		w.load(`{"type":"Space","ids":["twice"],"data":{"views":1}}`)
	}
	cluster.HealAll()
	file, report := a.exportFile(a.Motd.Object("mon"))
	same(t, sortedLines(file)[2:], []string{`{"type":"Motd","ids":["mon"],"data":["0","1"]}`, `{"type":"Space","ids":["twice"],"destroyed":true}`})
	same(t, report.Unfit, map[string]int{"Motd is a bare register with more values than Antidote can be given": 1})
	same(t, report.NotLive, 1)

	if _, err := on(t, antidotetest.New()).tryImport(file, bulk.Refuse); err == nil || !strings.Contains(err.Error(), "several values: keep one") {
		t.Errorf("got %v", err)
	}
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		w := on(t, kind.Open(t))
		w.update(w.Motd.Object("mon"), crdt.Assign("older"))
		_, err := w.tryImport(file, bulk.Replace)
		must(t, err)
		same(t, w.export(), sortedLines(file)[2:])
		same(t, w.load(file), bulk.Imported{Same: 2})
		w.update(w.Motd.Object("mon"), crdt.Assign("settled"))
		same(t, w.export()[0], `{"type":"Motd","ids":["mon"],"data":"settled"}`)
	})

	must(t, bulk.Destroy(t.Context(), a.client, a.Space.Object("twice")))
	_, report = a.exportFile()
	same(t, report.NotLive, 0)
}

func TestACounterPast64BitsBlocksOnlyItself(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		w := on(t, kind.Open(t))
		w.load(`{"type":"Space","ids":["s"],"data":{"name":"SECRET","views":"-9223372036854775808"}}` + "\n" + `{"type":"Hits","data":1}`)
		storetest.Write(t, w.store, crdt.Object{Bucket: "data:" + bucket, Key: "space/s", Type: crdt.Map}, vault.At("views", crdt.Counter, crdt.Increment(-1)))
		if err := w.try("ann", func(tx *vault.Tx) error { _, err := tx.Read(w.Space.Object("s")); return err }); err == nil {
			t.Error("a request has read the counter")
		}
		var listing error
		for _, listing = range w.store.(*sqlstore.Store).All(t.Context()) {
			continue
		}
		same(t, fmt.Sprint(listing), `sqlstore: listing: a counter of "space/s" has outgrown 64 bits`)

		file, report := w.exportFile()
		same(t, sortedLines(file)[2:], []string{`{"type":"Hits","data":1}`, `{"type":"Space","ids":["s"],"data":{"name":"SECRET","views":"overflow"}}`})
		same(t, report.Unfit, map[string]int{"Space.views has outgrown 64 bits": 1})
		if _, err := on(t, kind.Open(t)).tryImport(file, bulk.Refuse); err == nil {
			t.Error("the import has made up a count")
		}
		same(t, w.purge().Objects, 0)
		must(t, bulk.Destroy(t.Context(), w.client, w.Space.Object("s")))
		w.purge()
		same(t, holding(w.rows(), "data:"), []string{`data:vault "hits" ` + fmt.Sprint(crdt.Value{Type: crdt.Counter, Count: 1})})
	})
}
