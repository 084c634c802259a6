package cache

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime/crdt"
)

// diary is a store in which every set holds "old". It lists its messages.
type diary struct {
	strings.Builder
	failure error
}

func (d *diary) Read(_ context.Context, objects []crdt.Object) (values []crdt.Value, err error) {
	d.WriteString("read")
	for _, object := range objects {
		fmt.Fprint(d, " ", object.Key)
		values = append(values, crdt.Value{Type: crdt.Set, Strings: []string{"old"}})
	}
	d.WriteString(";")
	return values, nil
}

func (d *diary) Update(_ context.Context, updates []crdt.Update) error {
	d.WriteString("write")
	for _, u := range updates {
		fmt.Fprint(d, " ", u.Object.Key, u.Op)
	}
	d.WriteString(";")
	return d.failure
}

type fixture struct {
	*testing.T
	Cache
	diary diary
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t}
	f.Ctx, f.Store = t.Context(), &f.diary
	return f
}

func (f *fixture) set(key string) *Slot { return f.Slot(crdt.Object{Key: key, Type: crdt.Set}) }

func (f *fixture) holds(key, want string) {
	f.Helper()
	if err := f.Need(f.set(key)); err != nil || strings.Join(f.set(key).Value.Strings, " ") != want {
		f.Errorf("%s holds %q, %v, want %s", key, f.set(key).Value.Strings, err, want)
	}
}

func (f *fixture) sent(want string) {
	f.Helper()
	if err := f.Flush(); err != nil || f.diary.String() != want {
		f.Errorf("sent %q, %v, want %q", &f.diary, err, want)
	}
}

func TestWantedObjectsShareAMessage(t *testing.T) {
	f := newFixture(t)
	f.Want(f.set("a"))
	f.Want(f.set("dropped"))
	f.KeepWanted(1)
	if f.Deferring = true; !errors.Is(f.Need(f.set("b")), ErrUnread) {
		t.Error("it reads while deferring")
	}
	f.Deferring = false
	f.holds("c", "old")
	f.holds("a", "old")
	f.sent("read a b c;")
}

func TestWritesAreHeldUntilAReadNeedsThem(t *testing.T) {
	f, op := newFixture(t), crdt.Add{"new"}
	f.holds("a", "old")
	f.Write(f.set("a"), op)
	f.Write(f.set("b"), op)
	f.Write(f.set("c"), op)
	op[0] = "changed behind its back"
	f.holds("a", "new old")
	f.holds("other", "old")
	f.holds("b", "old")
	f.Write(f.set("a"), crdt.Remove{"old"})
	f.holds("c", "old")
	f.sent("read a;read other;write a[new] b[new] c[new];read b;read c;write a[old];")
}

func TestAFailedWriteEndsAllReading(t *testing.T) {
	f := newFixture(t)
	f.diary.failure = errors.New("broken")
	f.Write(f.set("a"), crdt.Add{"new"})
	if !errors.Is(f.Need(f.set("a")), f.diary.failure) || !errors.Is(f.Need(f.set("b")), f.diary.failure) {
		t.Errorf("it goes on after %q", &f.diary)
	}
}

func TestPretendedWritesNestAndAreNeverSent(t *testing.T) {
	f, changes := newFixture(t), 0
	f.Changed = func(*Slot) { changes++ }
	outer := f.Pretend()
	f.Write(f.set("a"), crdt.Add{"outer"})
	inner := f.Pretend()
	f.Write(f.set("a"), crdt.Remove{"old"})
	f.holds("a", "outer")
	_ = f.WithoutPretence(func() error { f.holds("a", "old"); return nil })
	f.holds("a", "outer")
	f.Rewind(inner)
	f.holds("a", "old outer")
	f.Rewind(outer)
	f.holds("a", "old")
	if f.sent("read a;"); changes != 8 {
		t.Errorf("%d changes were told", changes)
	}
}
