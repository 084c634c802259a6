package bulk_test

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/bulk/testdata/vault"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// spaces returns a file of so many spaces, which is also what exporting them gives.
func spaces(n int) string {
	var file strings.Builder
	for i := range n {
		fmt.Fprintf(&file, `{"type":"Space","ids":["%d"],"data":{"readers":["r%d"],"views":%d},"roles":{"u%d":["owner"]}}`+"\n", i, i%7, i+1, i%5)
	}
	return file.String()
}

func TestEachFaultIsNamedAndNothingIsWritten(t *testing.T) {
	lines := [][2]string{
		{`{"type":"Space","ids":["ok"],"roles":{"ann":["resident"]}}`, ""},
		{`{"type":"Space","ids":["ok"]}`, `Space("ok") is on line 1 already`},
		{`{"type":"Spaec"}`, "the spec has no object \"Spaec\"; did you mean `Space`?"},
		{`{"ids":["a"]}`, `the line lacks its "type"`},
		{`{"type":"Site","role":{}}`, "a line has no key \"role\"; did you mean `roles`?"},
		{`{"type":"Page","ids":["a"]}`, `the "ids" of Page are [space, page], but the line gives 1`},
		{`{"type":"Space","ids":[""]}`, `an id is empty`},
		{`{"type":"Space","ids":[7]}`, `each element of "ids" must be a string, not the number 7`},
		{`{"type":"Site","data":{"n":"x"}}`, `Site has no field "n"`},
		{`{"type":"Site","data":{"views":9223372036854775808}}`, `Site.views must be a 64-bit integer in plain digits, not the number 9223372036854775808`},
		{`{"type":"Site","data":{"views":1e3}}`, `Site.views must be a 64-bit integer in plain digits, not the number 1e3`},
		{`{"type":"Site","data":{"rank":"007"}}`, `Site.rank must be a 64-bit integer in plain digits, not the string "007"`},
		{`{"type":"Site","data":{"open":"true"}}`, `Site.open must be true or false, not the string "true"`},
		{`{"type":"Site","data":{"title":["a","b"]}}`, `Site.title must be a string, not an array`},
		{`{"type":"Site","data":{"tags":{"k":"v"}}}`, `Site.tags["k"] must be an array of strings, not the string "v"`},
		{`{"type":"Site","data":[]}`, `Site must be an object, not an array`},
		{`{"type":"Motd","ids":["a"],"data":["x","y"]}`, ""},
		{`{"type":"Site","roles":{"ann":["editor"]}}`, `Site has no role "editor"`},
		{`{"type":"Site","roles":{"":["owner"]}}`, `a user's name is empty`},
		{`{"type":"Site","roles":{"a":["owner"]},"contested":{"a":["owner"]}}`, `"a" has owner both as held and as contested`},
		{`{"type":"Site","roles":{"eve":["banned"],"eve":["owner"]}}`, `bad JSON at column 42: duplicate object member name`},
		{`{"type":"Site","roles":{"\u0000YW5u":["owner"]}}`, `a string that starts with \u0000 must go on with the base64`},
		{`{"type":"Site","roles":{"\udce9":["owner"]}}`, `bad JSON at column 26: invalid surrogate pair`},
		{`{"type":"Site"},`, `something follows the JSON`},
		{`{"type":"Site",`, `the JSON stops short`},
		{`["Site"]`, `a line must be one JSON object, not an array`},
		{`{"type":"Site","destroyed":true}`, `Site is not a created object, so it cannot be destroyed`},
		{`{"type":"Space","ids":["d"],"destroyed":true,"data":{"views":1}}`, `a destroyed object has no data and no roles`},
		{`{"type":"Page","ids":["nowhere","p"]}`, `the object lies within Space("nowhere"), which is neither in the file nor in the store`},
		{`{"type":"Settings","ids":["later"]}`, `the object lies within Space("later"), which line 31 gives as destroyed`},
		{`{"type":"Space","ids":["later"],"destroyed":true}`, ""},
		{`{"type":"Space","ids":["e1"],"contested":{"ann":["resident"]}}`, `resident is exclusive, and "ann" has it on line 1 too`},
		{`{"type":"Space","ids":["e2"],"roles":{"bob":["resident"]}}`, `resident is exclusive, and "bob" has it on Space("stored") in the store`},
		{`{"format":2}`, `this release reads only exports that begin with {"format":1}`},
		{`{"type":"Hits","data":1}`, `the export that begins on line 34 is cut off`},
	}
	w := on(t, sqltest.SQLite.Open(t))
	w.load(`{"type":"Space","ids":["stored"],"roles":{"bob":["resident"]}}`)
	before, file, want := w.rows(), "", []bulk.Fault(nil)
	for i, line := range lines {
		if file += line[0] + "\n"; line[1] != "" {
			want = append(want, bulk.Fault{Line: i + 1, Cause: line[1]})
		}
	}
	_, err := w.tryImport(file, bulk.Refuse)
	faults, ok := errors.AsType[*bulk.Faults](err)
	if !ok || len(faults.List) != len(want) {
		t.Fatalf("want %d faults, got:\n%v", len(want), err)
	}
	for i, got := range faults.List {
		if got.Line != want[i].Line || !strings.HasPrefix(got.Cause, want[i].Cause) {
			t.Errorf("got %s, want %s", got, want[i])
		}
	}
	same(t, w.rows(), before)

	// The fault comes after more than a batch.
	if _, err = w.tryImport(spaces(1200)+"}", bulk.Refuse); err == nil || !strings.HasPrefix(err.Error(), "line 1201: ") {
		t.Errorf("got %v", err)
	}
	same(t, w.rows(), before)
}

func TestFilesAreReadAsSpecsAre(t *testing.T) {
	text := sample(t)
	wide := func(order binary.AppendByteOrder, text string) (encoded []byte) {
		for _, unit := range utf16.Encode([]rune(text)) {
			encoded = order.AppendUint16(encoded, unit)
		}
		return encoded
	}
	for file, cause := range map[string]string{
		"\ufeff" + strings.ReplaceAll(text, "\n", " \r\n\r\n"):  "",
		strings.TrimSpace(strings.ReplaceAll(text, "\n", "\r")): "",
		string(wide(binary.LittleEndian, "\ufeff"+text)):        "",
		string(wide(binary.BigEndian, "\ufeff"+text)):           "",
		string(wide(binary.LittleEndian, text)):                 "line 1: the file is not UTF-8 text: it looks like UTF-16",
		strings.ReplaceAll(text, "é", "\xe9"):                   "line 2: byte 0xE9 is not UTF-8",
		strings.TrimSuffix(text, `{"end":true}`+"\n"):           "line 9: the export that begins on line 1 is cut off",
		strings.TrimPrefix(text, `{"format":1}`):                "line 10: an export ends here, but its first line",
		"\n":                                                    "the file holds no object",
	} {
		w := on(t, antidotetest.New())
		if _, err := w.tryImport(file, bulk.Refuse); cause == "" {
			must(t, err)
			same(t, w.export(), sortedLines(text)[2:])
		} else if err == nil || !strings.HasPrefix(err.Error(), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
}

func TestObjectsThatExist(t *testing.T) {
	const (
		stored = `{"type":"Space","ids":["s"],"data":{"drafts":{"d":{"text":"x"}},"name":"old","open":true,"readers":["bob","cy"],"title":"T",` +
			`"views":"-9223372036854775808"},"roles":{"ann":["owner","resident"],"eve":["banned"]}}`
		other  = `{"type":"Space","ids":["s"],"data":{"name":["a","b"],"readers":["cy","dee"],"title":"U","views":"9223372036854775807"},"roles":{"bob":["writer"]}}`
		added  = `{"type":"Space","ids":["t"],"roles":{"ann":["resident"]}}`
		marked = `{"type":"Space","ids":["s"],"destroyed":true}`
	)
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		refused := func(file string, existing bulk.Existing, cause string) {
			t.Helper()
			before := w.export()
			if _, err := w.tryImport(file, existing); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("got %v, want %s", err, cause)
			}
			same(t, w.export(), before)
		}
		taken := func(file string, existing bulk.Existing, counts bulk.Imported, lines ...string) {
			t.Helper()
			got, err := w.tryImport(file, existing)
			must(t, err)
			same(t, got, counts)
			same(t, w.export(), lines)
		}
		w.load(stored)
		refused(other, bulk.Refuse, `line 1: Space("s") is in the store with other data or roles`)
		refused(marked, bulk.Refuse, `is destroyed in the file, but not in the store`)
		refused(other+"\n"+added, bulk.Keep, `line 2: resident is exclusive`)
		refused(`{"type":"Space","ids":["s"]}`, bulk.Replace, "lacks Space.title, but a stored `register` cannot be removed")
		taken(other, bulk.Keep, bulk.Imported{Kept: 1}, stored)
		taken(added+"\n"+other, bulk.Replace, bulk.Imported{Added: 1, Replaced: 1}, other, added)
		taken(other, bulk.Replace, bulk.Imported{Same: 1}, other, added)
		same(t, [][]string{w.listed("ann", w.Space), w.listed("bob", w.Space), w.listed("dee", w.Space)}, [][]string{nil, nil, {"s"}})

		taken(marked, bulk.Replace, bulk.Imported{Replaced: 1}, marked, added)
		page := `{"type":"Page","ids":["s","p"]}`
		refused(stored, bulk.Refuse, "cannot be live again")
		refused(page, bulk.Refuse, "cannot be live again")
		taken(other+"\n"+page, bulk.Replace, bulk.Imported{Destroyed: 2}, marked, added)
	})
}

func TestReplaceLeavesWhatTheSpecDoesNotDeclare(t *testing.T) {
	eachStore(t, func(t *testing.T, open func() *world) {
		w := open()
		space, _, err := vault.Fill(t.Context(), w.store, bucket, "w")
		must(t, err)
		_, err = w.tryImport(`{"type":"Space","ids":["`+space+`"],"data":{"name":"new","title":"","notes":{"w key":""}}}`, bulk.Replace)
		must(t, err)
		object := w.Space.Object(space)
		same(t, w.read(object, "n", crdt.MVRegister).Strings, []string{"new"})
		same(t, w.roles(object, "w writer"), "[] []")

		w.Policy = vault.New(bucket, true)
		w.client = runtime.NewClient(w.store, w.Policy)
		same(t, w.read(object, "n", crdt.Set).Strings, []string{"w name"})
		same(t, w.roles(object, "w retired"), "[retired] []")
	})
}

// watched counts what passes to a store, and can lose the answer to one commit.
type watched struct {
	runtime.Store
	// busyAbove, if set, is the most updates that a transaction can have and not conflict.
	busyAbove                    int
	objects, largest, loseCommit int
}

type watchedTx struct {
	runtime.StoreTx
	*watched
	written int
}

func (w *watched) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	tx, err := w.Store.Begin(ctx, after)
	return &watchedTx{StoreTx: tx, watched: w}, err
}

func (w *watchedTx) Read(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	values, err := w.StoreTx.Read(ctx, objects)
	for _, v := range values {
		w.objects += 1 + len(v.Strings)
	}
	return values, err
}

func (w *watchedTx) Update(ctx context.Context, updates []crdt.Update) error {
	for _, u := range updates {
		w.written, w.objects, w.largest = w.written+1, w.objects+storetest.Weight(u.Op), max(w.largest, storetest.Weight(u.Op))
	}
	return w.StoreTx.Update(ctx, updates)
}

func (w *watchedTx) Commit(ctx context.Context) (runtime.Clock, error) {
	if w.busyAbove > 0 && w.written > w.busyAbove {
		return nil, errors.Join(runtime.ErrConflict, w.Abort(ctx))
	}
	clock, err := w.StoreTx.Commit(ctx)
	if w.written > 0 {
		if w.loseCommit--; w.loseCommit == 0 {
			return nil, runtime.ErrCommitUnknown
		}
	}
	return clock, err
}

func TestALostCommitDoublesNoCounter(t *testing.T) {
	w, file := on(t, &watched{Store: storetest.Open(t), loseCommit: 1}), spaces(120)
	if _, err := w.tryImport(file, bulk.Refuse); !errors.Is(err, runtime.ErrCommitUnknown) {
		t.Fatalf("got %v", err)
	}
	same(t, w.load(file), bulk.Imported{Added: 70, Same: 50})
	same(t, w.export(), sortedLines(file))
}

func TestABusyAntidoteGetsSmallerBatches(t *testing.T) {
	store := &watched{Store: storetest.Open(t), busyAbove: 40}
	w, file := on(t, store), `{"type":"Space","ids":["s"]}`+"\n"
	for i := range 30 {
		file += fmt.Sprintf(`{"type":"Page","ids":["s","%d"],"data":{"views":%d},"roles":{"ann":["owner"]}}`+"\n", i, i+1)
	}
	same(t, w.load(file), bulk.Imported{Added: 31})
	same(t, w.export(), sortedLines(file))
	must(t, bulk.Destroy(t.Context(), w.client, w.Space.Object("s")))
	same(t, w.purge().Objects, 30)
	same(t, w.purge().Objects, 0)
}

func TestLargeSetsAndMapsGoInPieces(t *testing.T) {
	var elements, entries []string
	for i := range 5500 {
		elements, entries = append(elements, fmt.Sprintf(`"%05d"`, i)), append(entries, fmt.Sprintf(`"%05d":{"text":["a","b"]}`, i))
	}
	line := `{"type":"Site","data":{"drafts":{` + strings.Join(entries[:1500], ",") + `},"tags":{"t":[` + strings.Join(elements, ",") + `]}}}`
	store := &watched{Store: storetest.Open(t)}
	w := on(t, store)
	w.load(line)
	same(t, w.export(), []string{line})
	if store.largest > 2000 {
		t.Errorf("one operation had %d elements", store.largest)
	}
}

const killedFile = 1300

// TestKilled is the process that TestImportAndPurgeGoOnAfterAKill kills.
func TestKilled(t *testing.T) {
	task := strings.Split(os.Getenv("BULK_KILLED"), " ")
	if len(task) < 4 {
		t.Skip("it is started by another test")
	}
	w := on(t, sqltest.Kind(task[2]).OpenAt(t, strings.Join(task[3:], " ")))
	delay, err := strconv.Atoi(task[1])
	must(t, err)
	self, err := os.FindProcess(os.Getpid())
	must(t, err)
	dying := false
	// The first step is done, and the second is cut short somewhere or else never reported.
	step := func(started bool) {
		if dying {
			select {}
		}
		if dying = started; dying {
			time.AfterFunc(time.Duration(delay)*time.Millisecond, func() { _ = self.Kill() })
		}
	}
	if task[0] == "import" {
		_, err = bulk.Import(t.Context(), w.client, strings.NewReader(spaces(killedFile)), bulk.ImportOptions{Progress: func(writing bool, n int) { step(writing && n > 0) }})
	} else {
		_, err = bulk.Purge(t.Context(), w.client, bulk.PurgeOptions{Progress: func(_ int, so bulk.Purged) {
			step(task[0] == "purge" && so.Objects > 0 || so.Rows > 0)
		}})
	}
	t.Fatalf("it ended with %v", err)
}

func TestImportAndPurgeGoOnAfterAKill(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		kill := func(task string, delay int) {
			command := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilled$")
			command.Env = append(os.Environ(), fmt.Sprintf("BULK_KILLED=%s %d %s %s", task, delay, kind, source))
			if output, err := command.CombinedOutput(); err == nil || len(output) > 0 {
				t.Fatalf("%s was not killed: %v\n%s", task, err, output)
			}
		}
		kill("import", 40)
		w := on(t, kind.OpenAt(t, source))
		if counts := w.load(spaces(killedFile)); counts.Added == 0 || counts.Same == 0 {
			t.Errorf("the second import gives %+v", counts)
		}
		same(t, w.export(), sortedLines(spaces(killedFile)))

		before, pages := w.export(), `{"type":"Space","ids":["doomed"]}`
		for i := range 200 {
			pages += fmt.Sprintf("\n"+`{"type":"Page","ids":["doomed","%d"],"data":{"notes":{"SECRET":"x"}},"roles":{"SECRET%d":["owner"]}}`, i, i)
		}
		w.load(pages)
		must(t, bulk.Destroy(t.Context(), w.client, w.Space.Object("doomed")))
		kill("purge", 5)
		kill("sweep", 2)
		if w.purge().Rows == 0 {
			t.Error("the last purge had nothing to do")
		}
		same(t, holding(w.rows(), "SECRET"), nil)
		same(t, w.export()[200:200+killedFile], before)
	})
}
