package lint

import (
	"errors"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

// stage holds a policy whose Doc has one guard field, stored on two replicas that are cut off from each other.
type stage struct {
	*testing.T
	policy  *lang.Policy
	guard   *lang.Node
	cluster *antidotetest.Cluster
}

func newStage(t *testing.T, guardType, rules string) stage {
	policy := load(t, `policy story
		allow all if Site.admin
		object Site at "site" {
			role admin
		}
		object Folder at "folder/{folder}" {
			let mine = folder == user
		}
		object Doc at "doc" {
			guard: `+guardType+`
			body: mvregister
			`+rules+`
		}`)
	s := stage{t, policy, policy.Objects[2].Root.Fields[0], antidotetest.NewCluster(2)}
	s.cluster.Hold()
	return s
}

func (s stage) must(err error) {
	if s.Helper(); err != nil {
		s.Fatal(err)
	}
}

// advice returns the suggestion of the warning with a code, or "" if there is none.
func (s stage) advice(code string) string {
	for _, d := range Check(s.policy) {
		if d.Code == code {
			return d.Suggestion
		}
	}
	return ""
}

func (s stage) begin(replica int) runtime.StoreTx {
	tx, err := s.cluster.Replica(replica).Begin(s.Context(), nil)
	s.must(err)
	return tx
}

var doc = crdt.Object{Bucket: "story", Key: "doc", Type: crdt.Map}

func (s stage) commit(tx runtime.StoreTx, op crdt.Op) error {
	path := []crdt.MapKey{{Key: s.guard.Key, Type: s.guard.Type}}
	s.must(tx.Update(s.Context(), []crdt.Update{{Object: doc, Op: crdt.At(path, op)}}))
	_, err := tx.Commit(s.Context())
	return err
}

func (s stage) stored(tx runtime.StoreTx) crdt.Value {
	values, err := tx.Read(s.Context(), []crdt.Object{doc})
	s.must(err)
	if value := values[0].Entry(s.guard.Key, s.guard.Type); value != nil {
		return *value
	}
	return crdt.Value{}
}

// allows decides a request on what a transaction sees.
func (s stage) allows(tx runtime.StoreTx, user string, verb lang.Verb, node *lang.Node, value string) bool {
	stored := s.stored(tx)
	var state eval.State
	place := lang.Place{Object: s.guard.Object, Node: s.guard}
	state.Apply(&lang.GivenData{Place: place, Strings: stored.Strings, Enabled: stored.Enabled, Count: stored.Count})
	place.Node = node
	return state.Decide(lang.Request{User: user, Verb: verb, Place: place, Value: value}).Can()
}

func (s stage) samReads(replica int) bool {
	return s.allows(s.begin(replica), "sam", lang.Read, s.guard.Parent.Fields[1], "")
}

// Replica 0 shuts sam out while replica 1 does the opposite. With the type that is warned of, sam is back in.
func TestStoriesThatATypeEnds(t *testing.T) {
	add, remove := crdt.Add{"sam"}, crdt.Remove{"sam"}
	on, off := crdt.SetFlag(true), crdt.SetFlag(false)
	for _, story := range []struct {
		code, warned, fixed, rules string
		opening, closing           crdt.Op
	}{
		{addWinsOpens, "set", "rwset", "allow read body if user in guard", add, remove},
		{removeWinsCloses, "rwset", "set", "allow read body\ndeny read body if user in guard", remove, add},
		{enableWinsOpens, "ewflag", "flag", "allow read body if guard", on, off},
		{disableWinsCloses, "flag", "ewflag", "allow read body if not guard", off, on},
		{lastWriterGuard, "register", "mvregister", "allow read body if guard == user", crdt.Assign("sam"), crdt.Assign("ann")},
		{lastWriterLayer, "register", "mvregister", "layer Folder(guard)\nallow read body if Folder.mine", crdt.Assign("sam"), crdt.Assign("ann")},
	} {
		for guardType, unsafe := range map[string]bool{story.warned: true, story.fixed: false} {
			t.Run(story.code+"/"+guardType, func(t *testing.T) {
				s := newStage(t, guardType, story.rules)
				if advice := s.advice(story.code); unsafe != strings.Contains(advice, "`"+story.fixed+"`") || unsafe == (advice == "") {
					t.Errorf("warnings: %+v", Check(s.policy))
				}
				s.must(s.commit(s.begin(0), story.opening))
				s.cluster.DeliverAll()
				s.must(s.commit(s.begin(0), story.closing))
				s.must(s.commit(s.begin(1), story.opening))
				if s.samReads(0) || !s.samReads(1) {
					t.Fatal("the replicas do not disagree")
				}
				s.cluster.DeliverAll()
				if s.samReads(0) != unsafe || s.samReads(1) != unsafe {
					t.Errorf("after the merge sam reads: %v, want %v", s.samReads(0), unsafe)
				}
			})
		}
	}
}

// There is room for one of ann and bob. Both get it on two replicas, and one does in one data centre.
func TestStoriesThatOneDataCentreEnds(t *testing.T) {
	for _, story := range []struct {
		code, guardType, rule string
		verb                  lang.Verb
		op                    func(user string) (crdt.Op, string)
	}{
		{counterBound, "counter", "allow increment guard only 1 if guard < 1", lang.Increment,
			func(string) (crdt.Op, string) { return crdt.Increment(1), "1" }},
		{claimIfEmpty, "mvregister", "allow assign guard only user if guard is empty", lang.Assign,
			func(user string) (crdt.Op, string) { return crdt.Assign(user), user }},
		{claimIfEmpty, "rwset", "allow add guard only user if guard is empty", lang.Add,
			func(user string) (crdt.Op, string) { return crdt.Add{user}, user }},
	} {
		for bobsReplica, want := range []int{1, 2} {
			s := newStage(t, story.guardType, story.rule)
			if !strings.Contains(s.advice(story.code), "one data centre") {
				t.Errorf("no %s warning", story.code)
			}
			var attempt func(tx runtime.StoreTx, user string, replica int)
			attempt = func(tx runtime.StoreTx, user string, replica int) {
				op, value := story.op(user)
				if !s.allows(tx, user, story.verb, s.guard, value) {
					return
				}
				if err := s.commit(tx, op); errors.Is(err, runtime.ErrConflict) {
					attempt(s.begin(replica), user, replica)
				} else {
					s.must(err)
				}
			}
			anns, bobs := s.begin(0), s.begin(bobsReplica)
			attempt(anns, "ann", 0)
			attempt(bobs, "bob", bobsReplica)
			s.cluster.DeliverAll()
			if stored := s.stored(s.begin(0)); int(stored.Count)+len(stored.Strings) != want {
				t.Errorf("%s with bob on replica %d: stored %+v, want %d in", story.code, bobsReplica, stored, want)
			}
		}
	}
}
