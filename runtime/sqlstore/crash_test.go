package sqlstore_test

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// ledger returns what each commit of a writer adds one to: many counters that all writers share, and one of its own.
func ledger(writers ...string) (objects []crdt.Object) {
	for _, writer := range writers {
		objects = append(objects, counter(writer))
	}
	for i := range 20 {
		objects = append(objects, counter(strings.Repeat("long enough to span pages ", 100)+strconv.Itoa(i)))
	}
	return objects
}

// writeUntilKilled prints a line for each commit that was acknowledged.
func writeUntilKilled(t *testing.T, store runtime.Store, name string) {
	var updates []crdt.Update
	for _, o := range ledger(name) {
		updates = append(updates, crdt.Update{Object: o, Op: crdt.Increment(1)})
	}
	for {
		if err := try(t.Context(), store, updates...); !errors.Is(err, runtime.ErrConflict) {
			storetest.Must(t, err)
			fmt.Println("committed")
		}
	}
}

// killWriter starts a process that writes, kills it a moment after its first commit, and counts its acknowledged commits.
func killWriter(t *testing.T, kind sqltest.Kind, source, name string, after time.Duration) (acknowledged int64) {
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestKilledWriters")
	cmd.Env = append(os.Environ(), "WRITER="+name, "WRITER_KIND="+string(kind), "WRITER_SOURCE="+source)
	out, err := cmd.StdoutPipe()
	if err := errors.Join(err, cmd.Start()); err != nil {
		t.Error(err)
		return 0
	}
	for lines := bufio.NewScanner(out); lines.Scan(); {
		if lines.Text() != "committed" {
			t.Errorf("writer %s: %s", name, lines.Text())
		} else if acknowledged++; acknowledged == 1 {
			time.AfterFunc(after, func() { _ = cmd.Process.Kill() })
		}
	}
	_ = cmd.Wait() // It reports the kill.
	return acknowledged
}

func TestKilledWritersLoseNoCommitAndLeaveNoPartOfOne(t *testing.T) {
	if name := os.Getenv("WRITER"); name != "" {
		writeUntilKilled(t, sqltest.Kind(os.Getenv("WRITER_KIND")).OpenAt(t, os.Getenv("WRITER_SOURCE")), name)
	}
	sqltest.Each(t, func(t *testing.T, kind sqltest.Kind) {
		source, random := kind.Source(t), rand.New(rand.NewPCG(*seed, 0))
		var before [2]int64
		for round := range 8 {
			// Two processes share the database, and none has it open between rounds.
			other, delay := make(chan int64), time.Duration(random.IntN(30_000))*time.Microsecond
			go func() { other <- killWriter(t, kind, source, "b", delay) }()
			acknowledged := [2]int64{killWriter(t, kind, source, "a", delay), <-other}
			t.Run(strconv.Itoa(round), func(t *testing.T) {
				values, _, err := kind.OpenAt(t, source).ReadStatic(t.Context(), nil, ledger("a", "b"))
				storetest.Must(t, err)
				for i := range before {
					// A commit may be stored and not yet acknowledged, in this round or, on a server, in the one before.
					if gained := values[i].Count - before[i]; gained < acknowledged[i] || gained > acknowledged[i]+2 {
						t.Errorf("writer %d stored %d commits, and was told of %d", i, gained, acknowledged[i])
					}
					before[i] = values[i].Count
				}
				for i, shared := range values[2:] {
					if shared.Count != before[0]+before[1] {
						t.Errorf("counter %d has %d of %d commits", i, shared.Count, before[0]+before[1])
					}
				}
			})
		}
	})
}
