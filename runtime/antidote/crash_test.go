package antidote_test

import (
	"context"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidote"
	"github.com/acgregate/acgen/runtime/crdt"
)

var kills = flag.Int("kills", 20, "how often TestRealCrashes runs ANTIDOTE_CRASH")

var errNotTried = errors.New("not tried")

// A story makes a guest an editor of a document, revokes that, and writes a secret. It writes each object
// so seldom that a garbled replay does not change who can read the secret.
type story struct {
	doc      crdt.Object
	guest    string
	together bool // the revoke and the secret are one transaction
	// The outcome of each step:
	granted, revoked, written error
}

func newStory(together bool) *story {
	name := storetest.FreshName()
	return &story{storetest.Doc.Object(name), name, together, errNotTried, errNotTried, errNotTried}
}

func (s *story) editor() runtime.RoleOn { return runtime.RoleOn{Role: "editor", Object: s.doc} }

func (s *story) play(ctx context.Context, c *client) error {
	if err := c.TrustedGrant(ctx, s.editor(), "ann"+s.guest); err != nil {
		return err
	}
	if s.granted = c.TrustedGrant(ctx, s.editor(), s.guest); s.granted != nil {
		return s.granted
	}
	return s.protect(ctx, c)
}

func (s *story) protect(ctx context.Context, c *client) error {
	if !s.together {
		if s.revoked = c.TrustedRevoke(ctx, s.editor(), s.guest); s.revoked != nil {
			return s.revoked
		}
	}
	s.written = c.Transact(ctx, "ann"+s.guest, struct{}{}, func(tx *tx) error {
		if s.together {
			_ = tx.Revoke(s.doc, "editor", s.guest) // a failure dooms the transaction
		}
		return tx.Update(storetest.OnField(s.doc, "secret", crdt.Register, crdt.Assign("secret")))
	})
	if s.together {
		s.revoked = s.written
	}
	return s.written
}

// look returns whether the guest may read the secret, and whether it is there.
func (s *story) look(t *testing.T, store runtime.Store) (allowed, written bool) {
	err := newClient(store).View(t.Context(), s.guest, struct{}{}, func(tx *tx) error {
		_, err := tx.Read(s.doc, crdt.MapKey{Key: "secret", Type: crdt.Register})
		return err
	})
	if !errors.Is(err, runtime.ErrDenied) {
		storetest.Must(t, err)
	}
	stored := s.doc
	stored.Bucket = "data:" + stored.Bucket
	return err == nil, len(storetest.Read(t, store, stored).Entries) > 0
}

// listedPolicy adds the schema that an operator's calls need.
type listedPolicy struct{ storetest.Policy }

var listedDocs = runtime.NewSchema(runtime.Define(runtime.Declaration{
	Name: "Doc", Bucket: "docs", Key: "doc/{id}", Roles: []string{"editor"},
	Data: runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{{Name: "secret", Type: crdt.Register}, {Name: "banned", Type: crdt.Set}}},
}))

func (listedPolicy) Schema() *runtime.Schema { return listedDocs }

func (listedPolicy) RequestedPolicies(_ string, o crdt.Object) *runtime.LayerDefinition {
	return listedDocs.Match(o)
}

// indexed reports whether offboarding would find the guest's role.
func (s *story) indexed(t *testing.T, c *client) bool {
	found, err := c.TrustedRolesOf(t.Context(), s.guest)
	storetest.Must(t, err)
	return len(found) > 0
}

// harm names what a crash has done to the story. Outside what is advised, Antidote promises nothing.
func (s *story) harm(t *testing.T, store runtime.Store) (what string, despiteAdvice bool) {
	allowed, written := s.look(t, store)
	switch {
	case allowed && written && !s.together:
		return "the secret is open, although the revoke came first", true
	case s.revoked == nil && allowed, s.written == nil && !written:
		return "an acknowledged commit is lost", true
	case s.together && s.granted == nil && allowed == written && !errors.Is(s.written, runtime.ErrCommitUnknown):
		return "a transaction is torn without ErrCommitUnknown", true
	case allowed && written:
		return "torn: the secret without its revoke", false
	case s.together && s.granted == nil && !allowed && !written:
		return "torn: the revoke without its secret", false
	case allowed && !s.indexed(t, runtime.NewClient(store, listedPolicy{})):
		return "torn: a role that offboarding would miss", false
	}
	return "", false
}

// mend follows the advice for a transaction that ended in an error.
func (s *story) mend(t *testing.T, store runtime.Store) {
	c := runtime.NewClient(store, listedPolicy{})
	storetest.Must(t, c.TrustedIndex(t.Context(), []crdt.Object{s.doc}, []string{s.guest}))
	if allowed, _ := s.look(t, store); allowed && !s.indexed(t, c) {
		t.Error("indexing again does not bring a role back into the index")
	}
	if s.granted == nil {
		storetest.Must(t, s.protect(t.Context(), c))
	}
}

// playUntilCrash keeps 16 writers busy while command runs.
func playUntilCrash(t *testing.T, store runtime.Store, command string) []*story {
	ctx, stop := context.WithCancel(t.Context())
	var writers sync.WaitGroup
	played := make([][]*story, 16)
	for i := range played {
		writers.Go(func() {
			for c, err := newClient(store), error(nil); err == nil; {
				s := newStory(i%2 == 0)
				played[i], err = append(played[i], s), s.play(ctx, c)
			}
		})
	}
	time.Sleep(300*time.Millisecond + rand.N(500*time.Millisecond))
	err := exec.Command("sh", "-c", command).Run()
	stop()
	writers.Wait()
	storetest.Must(t, err)
	return slices.Concat(played...)
}

// catchesUp reports whether all that one data centre has committed reaches another within 20 seconds.
func catchesUp(t *testing.T, from, to runtime.Store) bool {
	clock := storetest.Commit(t, storetest.Begin(t, from, nil))
	tx, err := to.Begin(within(t, 20*time.Second), clock)
	return err == nil && tx.Abort(t.Context()) == nil
}

// ANTIDOTE_CRASH kills the first server of ANTIDOTE_ADDR and returns once it has started again.
// The test passes only if sync_log is really on, and leaves that server garbled.
func TestRealCrashes(t *testing.T) {
	command := os.Getenv("ANTIDOTE_CRASH")
	if !storetest.Real() || command == "" {
		t.Skip("ANTIDOTE_ADDR or ANTIDOTE_CRASH is not set")
	}
	addrs := strings.Split(os.Getenv("ANTIDOTE_ADDR"), ",")
	store := storetest.Dial(t, addrs[0], antidote.WithGarbledLog())
	time.Sleep(3 * time.Second) // for the sentinels to reach the disk and the peers
	killsWith := map[string]int{}
	defer func() { t.Logf("kills after which each harm was seen: %#v", killsWith) }()
	for range *kills {
		stories := playUntilCrash(t, store, command)
		seen := map[string]bool{}
		for _, s := range stories {
			what, despiteAdvice := s.harm(t, store)
			if seen[what] = true; despiteAdvice {
				t.Fail()
			}
			if s.written != nil && !t.Failed() { // once commits are lost, the writer may have lost her own role
				s.mend(t, store)
				if what, _ := s.harm(t, store); what != "" {
					t.Errorf("after mending: %s", what)
				}
			}
		}
		for _, addr := range addrs[1:] {
			peer := storetest.Dial(t, addr)
			if !catchesUp(t, store, peer) {
				seen["a peer has stopped following"] = true
			}
			for _, s := range stories {
				if allowed, written := s.look(t, peer); allowed && written && !s.together {
					t.Errorf("at %s the secret is open, although the revoke came first", addr)
				}
			}
		}
		delete(seen, "")
		for what := range seen {
			killsWith[what]++
		}
	}
}
