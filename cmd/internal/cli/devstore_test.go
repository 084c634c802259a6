//go:build unix

package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestDevstoreReplicatesUntilInterrupted(t *testing.T) {
	devstore := exec.CommandContext(t.Context(), "acgen", "devstore", "--listen", ":0", "--listen", "127.0.0.1:0")
	var stderr strings.Builder
	devstore.Stderr = &stderr
	stdout, err := devstore.StdoutPipe()
	storetest.Must(t, err)
	storetest.Must(t, devstore.Start())
	var a, b string
	_, err = fmt.Fscanf(stdout, "replica 0 is listening on %s\nreplica 1 is listening on %s\n", &a, &b)
	if err != nil || !strings.HasPrefix(a, "127.0.0.1:") {
		t.Fatalf("listening on %q and %q: %v", a, b, err)
	}

	visits := crdt.Object{Bucket: "b", Key: "visits", Type: crdt.Counter}
	storetest.Write(t, storetest.Dial(t, a), visits, crdt.Increment(3))
	if got := storetest.Read(t, storetest.Dial(t, b), visits).Count; got != 3 {
		t.Errorf("the other replica reads %d", got)
	}
	var out strings.Builder
	if code := Main([]string{"devstore", "--listen", b}, nil, &out, &out); code != exitTrouble || !strings.Contains(out.String(), "in use") {
		t.Errorf("on a port that is taken: exit %d, %s", code, &out)
	}

	storetest.Must(t, devstore.Process.Signal(os.Interrupt))
	if err := devstore.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("after an interrupt: %v, %s", err, &stderr)
	}
}

func TestRestartedDevstoreRefusesOldClocksAtOnce(t *testing.T) {
	start := func(addr string) (*exec.Cmd, string) {
		devstore := exec.CommandContext(t.Context(), "acgen", "devstore", "--listen", addr)
		stdout, err := devstore.StdoutPipe()
		storetest.Must(t, errors.Join(err, devstore.Start()))
		_, err = fmt.Fscanf(stdout, "replica 0 is listening on %s\n", &addr)
		storetest.Must(t, err)
		return devstore, addr
	}
	first, addr := start(":0")
	store := storetest.Dial(t, addr)
	clock := storetest.Write(t, store, crdt.Object{Bucket: "b", Key: "visits", Type: crdt.Counter}, crdt.Increment(1))
	storetest.Must(t, errors.Join(first.Process.Signal(os.Interrupt), first.Wait()))
	start(addr)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := store.Begin(ctx, clock); !errors.Is(err, antidote.ErrUnknownDataCentre) {
		t.Errorf("got %v", err)
	}
}

func TestOnLoopback(t *testing.T) {
	for addr, want := range map[string]bool{"127.0.0.2:1": true, "[::1]:1": true, "[::]:1": false, "0.0.0.0:1": false} {
		if onLoopback(addr) != want {
			t.Errorf("onLoopback(%q) is not %v", addr, want)
		}
	}
}
