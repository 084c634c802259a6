package sqlstores

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/acgregate/acgen/golden/released/files"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/sqlstore"
	"github.com/acgregate/acgen/test/sqlstores/app"
)

// An estate is a store that the release has filled.
type estate struct {
	source  string
	server  *process
	folders []string
	users   []string
}

// longName is too long for PostgreSQL to index, and does not compress. Two such names differ only at the end.
var longName = func() (name string) {
	for range 150 {
		name += storetest.FreshName()
	}
	return name
}()

// fill has the release store contested roles, long keys and entries, odd bytes, destroyed folders and so many children of one folder.
func fill(t *testing.T, kind sqltest.Kind, children int) estate {
	t.Helper()
	e := estate{source: kind.Source(t), users: []string{"ann", "vic", "ada", "aud", "gone", longName + "1", longName + "2", "zoë/%\x00,1:"}}
	e.server = setUp(t, old(t, kind, e.source))
	top := create(t, e.server, "ann", "")
	e.folders = append([]string{top}, must(t, e.server, by("ann", slices.Repeat([]app.Step{{Verb: app.Create, Other: top}}, children)...)).Shown[:8]...)
	f := e.folders
	must(t, e.server, by(app.Admin, app.Step{Verb: app.Join, Folder: "staff", Other: "ada"}, app.Step{Verb: app.Join, Folder: longName, Other: e.users[5]}))
	must(t, e.server, by("ann",
		grant(top, "viewer", "vic"), grant(f[1], "banned", "vic"), grant(f[2], "auditor", "aud"), grant(f[2], "owner", "gone"),
		grant(f[3], "owner", e.users[5]), grant(f[4], "viewer", e.users[6]), grant(f[4], "viewer", e.users[7]), grant(f[7], "viewer", "ada"),
		app.Step{Verb: app.Share, Folder: f[5], Other: "staff"}, app.Step{Verb: app.Share, Folder: f[5], Other: longName},
		app.Step{Verb: app.Rename, Folder: f[5], Other: longName}, app.Step{Verb: app.Move, Folder: f[6], Other: f[3]},
		app.Step{Verb: app.Move, Folder: f[8], Other: f[7]}, edit(top), edit(top)))
	must(t, e.server, by("ann", app.Step{Verb: app.Destroy, Folder: f[7]}))
	must(t, e.server, app.Request{Task: app.Offboard, User: "aud"})
	must(t, e.server, app.Request{Task: app.Offboard, User: "gone"})
	if shown := show(t, e.server, f[2]); !strings.HasSuffix(shown, "aud:auditor?") {
		t.Fatalf("no role is contested in %s", shown)
	}
	e.survey(t, e.server) // which writes the diaries
	return e
}

// survey returns all that is stored, and all that the users are told of it.
func (e estate) survey(t *testing.T, s server) []string {
	t.Helper()
	var lines []string
	for _, user := range append(e.users, app.Admin) {
		lines = append(lines, must(t, s, app.Request{Task: app.RolesOf, User: user}).Shown...)
		lines = append(lines, must(t, s, by(user, app.Step{Verb: app.Tally})).Shown...)
		for _, id := range e.folders {
			response := s.Do(t.Context(), by(user, app.Step{Verb: app.Show, Folder: id}))
			if response.Err != "" && !response.Refused {
				t.Fatal(response.Err)
			}
			lines = append(lines, fmt.Sprint(response.Shown, response.Refused))
		}
	}
	return append(lines, dump(t, s)...)
}

func dump(t *testing.T, s server) []string {
	t.Helper()
	return must(t, s, app.Request{Task: app.Dump}).Shown
}

func same(t *testing.T, got, want []string) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("line %d is\n%.400s\nand was\n%.400s", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("there are %d lines, and there were %d", len(got), len(want))
	}
}

func TestStoreOfTheReleaseOpensWhole(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 100)
		before, restored, twin := e.survey(t, e.server), backUp(t, kind, e.source), old(t, kind, backUp(t, kind, e.source))
		e.server.kill()
		same(t, e.survey(t, local(t, kind, e.source)), before)
		upgraded := local(t, kind, restored)
		same(t, e.survey(t, upgraded), before)

		// What was carried over must also change rightly, so the release does the same on a copy.
		for _, s := range []server{upgraded, twin} {
			f := e.folders
			must(t, s, by("ann", revoke(f[0], "viewer", "vic"), grant(f[2], "auditor", "aud"), revoke(f[4], "viewer", e.users[6]), edit(f[0]),
				app.Step{Verb: app.Move, Folder: f[6], Other: f[4]}, app.Step{Verb: app.Destroy, Folder: f[5]}))
			must(t, s, app.Request{Task: app.Offboard, User: e.users[5]})
		}
		// The release keeps no index of destroyed objects.
		isNew := func(line string) bool { return strings.HasPrefix(line, `"list:files" "9:folder/{},9:destroyed,`) }
		same(t, slices.DeleteFunc(e.survey(t, upgraded), isNew), e.survey(t, twin))
	})
}

// Each attempt is killed a little later than the last, until one gets through.
func TestKilledUpgradeLosesNothing(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 3000)
		before, kills := dump(t, e.server), 0
		for delay := time.Millisecond; ; delay += delay / 2 {
			upgrading := launch(t, os.Args[0], kind, e.source)
			time.Sleep(delay)
			upgrading.kill()
			if response := <-upgrading.opened; response.Err != "" {
				t.Fatal(response.Err)
			}
			response := e.server.Do(t.Context(), app.Request{Task: app.Dump})
			if response.NewerVersion {
				break
			}
			if response.Err != "" || delay > time.Minute {
				t.Fatalf("after a kill at %v the release gets %q", delay, response.Err)
			}
			same(t, response.Shown, before)
			kills++
		}
		t.Logf("%d upgrades were cut short", kills)
		if kills == 0 {
			t.Error("no kill came early enough")
		}
		same(t, dump(t, local(t, kind, e.source)), before)
	})
}

// Every write that the release acknowledges must be there afterwards, however close to the upgrade it came.
func TestReleaseRunsDuringTheUpgrade(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 500)
		parent := create(t, e.server, "bob", "")
		must(t, e.server, by("bob", grant(parent, "viewer", "val")))
		var created atomic.Int64
		var running sync.WaitGroup
		busy := make(chan struct{})
		for writer := range 4 {
			running.Go(func() {
				for deadline := time.Now().Add(2 * patience); time.Now().Before(deadline); {
					request := by("bob", app.Step{Verb: app.Create, Other: parent})
					request.Pause = time.Duration(writer*writer) * 3 * time.Millisecond
					switch response := e.server.Do(t.Context(), request); {
					case response.NewerVersion:
						return
					case response.Err != "":
						t.Errorf("the release fails with %s", response.Err)
						return
					case created.Add(1) == 20:
						close(busy)
					}
				}
				t.Error("the release writes on to tables that it does not know")
			})
		}
		select {
		case <-busy:
		case <-time.After(patience):
		}
		// Several servers start at once, as in a deployment.
		starting := []*process{launch(t, os.Args[0], kind, e.source), launch(t, os.Args[0], kind, e.source)}
		upgraded := local(t, kind, e.source)
		running.Wait()
		for _, s := range []server{upgraded, starting[0].ready(t), starting[1].ready(t)} {
			if listed := strings.Fields(must(t, s, by("val", app.Step{Verb: app.Tally})).Shown[0]); int64(len(listed)) != 1+created.Load() {
				t.Errorf("%d folders are listed, and %d were made", len(listed), 1+created.Load())
			}
		}
		if response := e.server.Do(t.Context(), by("val", app.Step{Verb: app.Show, Folder: parent})); !response.NewerVersion {
			t.Errorf("the release reads %q, with the error %q", response.Shown, response.Err)
		}
		if response := <-launch(t, released.Path(t), kind, e.source).opened; !response.NewerVersion {
			t.Errorf("the release starts with the error %q", response.Err)
		}
	})
}

func TestClockOfTheReleaseCanBeObserved(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 10)
		top := e.folders[0]
		must(t, e.server, by("ann", grant(top, "owner", "bob")))
		behind := backUp(t, kind, e.source)
		clock := must(t, e.server, by("ann", revoke(top, "owner", "bob"))).Clock
		later := must(t, local(t, kind, e.source), app.Request{User: "ann", Steps: []app.Step{edit(top)}, After: clock}).Clock
		must(t, local(t, kind, e.source), app.Request{User: "ann", Steps: []app.Step{edit(top)}, After: later})
		noticed(t, kind, behind, top, clock)
		noticed(t, kind, behind, top, later)
	})
}

func TestNewerTablesAreNoticed(t *testing.T) {
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source := kind.Source(t)
		s, db := setUp(t, local(t, kind, source)), kind.Connect(t, source)
		id := create(t, s, "ann", "")
		before := dump(t, s)
		setVersion := func(change int) {
			_, err := db.Exec(fmt.Sprint("UPDATE acgen_store SET version = version + ", change))
			storetest.Must(t, err)
		}
		upgrade := sync.OnceFunc(func() { setVersion(1) })
		errs := map[string]error{"a commit": s.Client.Transact(t.Context(), "ann", func(tx *files.Tx) error {
			defer upgrade()
			return tx.Folder(files.FolderID(id)).Edits().Increment(1)
		})}
		errs["a view"] = mayDownload(t, s, "ann", id)
		errs["a transaction"] = s.Client.Transact(t.Context(), "ann", func(*files.Tx) error { return nil })
		_, errs["Open"] = sqlstore.Open(t.Context(), db)
		for what, err := range errs {
			if !errors.Is(err, sqlstore.ErrNewerVersion) {
				t.Errorf("%s gives %v", what, err)
			}
		}
		setVersion(-1)
		same(t, dump(t, s), before)
	})
}

// An upgrade would stop the application, which an operator who only looks does not expect.
func TestCommandsThatShowNeverUpgrade(t *testing.T) {
	long.Only(t)
	acadmin := filepath.Join(t.TempDir(), "acadmin")
	if output, err := exec.CommandContext(t.Context(), "go", "build", "-o", acadmin, "../../cmd/acadmin").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		e := fill(t, kind, 10)
		before, top := dump(t, e.server), fmt.Sprintf("Folder(%q)", e.folders[0])
		for _, command := range []struct {
			args []string
			want string
		}{
			{[]string{"holders", top}, `"vic"`},
			{[]string{"roles", "aud"}, "contested"},
			{[]string{"show", top}, "edits = 2"},
			{[]string{"explain", `"vic" can read ` + top}, "viewer"},
			{[]string{"who", "read " + top}, "vic"},
			{[]string{"export"}, e.folders[0]},
			{[]string{"purge", "--dry-run"}, ""},
			{[]string{"offboard", "vic", "--dry-run"}, "viewer"},
			{[]string{"prune", "--user", "vic", "--dry-run"}, ""},
			{[]string{"reindex", "--dry-run"}, ""},
			{[]string{"copy", "--to", kind.Source(t), "--create"}, "verified"},
		} {
			run := exec.CommandContext(t.Context(), acadmin, command.args...)
			run.Env = append(os.Environ(), "ACADMIN_SPEC=../../golden/released/files/files.acp", "ACADMIN_STORE="+e.source)
			if output, err := run.CombinedOutput(); err != nil || !strings.Contains(string(output), command.want) {
				t.Errorf("%s: %v, or no %q in\n%.1000s", command.args[0], err, command.want, output)
			}
			if response := e.server.Do(t.Context(), app.Request{Task: app.Dump}); response.Err != "" || !slices.Equal(response.Shown, before) {
				t.Fatalf("%s has changed the store: %s", command.args[0], response.Err)
			}
		}
	})
}
