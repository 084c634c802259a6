package agreement

import (
	"context"
	"errors"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
	"github.com/acgregate/acgen/runtime/typed"
)

func TestStoriesOfSTATS(t *testing.T) {
	replayStories(t, readSpec(t, "../../specs/stats.acp"), stats.DecisionProcedure{}, 0)
}

func TestStories(t *testing.T) {
	long.Only(t)
	files, err := filepath.Glob("../../analysis/sequence/testdata/*.acp")
	if err != nil || len(files) == 0 {
		t.Fatalf("found %v: %v", files, err)
	}
	count := uint64(len(files))
	onCompiled(t, "replayStories", count, func(seed uint64) string { return readSpec(t, files[seed%count]) })
}

// replayStories carries out each story that the search finds in a spec, through generated code on two replicas.
func replayStories[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], _ uint64) {
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	var stories []string
	for _, w := range sequence.Warnings(ctx, load(t, src), 0) {
		stories = append(stories, w.Story)
	}
	for _, r := range sequence.Tests(ctx, load(t, src), 0) {
		if r.Verdict == sequence.Broken {
			stories = append(stories, r.Story)
		}
	}
	if stories == nil {
		t.Error("the spec has no story")
	}
	for _, story := range stories {
		policy := load(t, src+story)
		s := &stage[C]{
			t: t, story: story, cluster: antidotetest.NewCluster(2), made: map[string]string{},
			names: world[C]{policytest.New(t, procedure), policy, procedure},
		}
		s.play(policy.Tests[len(policy.Tests)-1].Steps)
	}
}

// stage plays one story. Only the givens at its start are stored: all later state comes from the requests themselves.
type stage[C any] struct {
	t       *testing.T
	story   string
	cluster *antidotetest.Cluster
	// names finds where places are stored, and holds the context.
	names world[C]
	// made holds the id that the runtime made for each that the story creates.
	made map[string]string
}

// call is a request with its context.
type call[C any] struct {
	lang.Request
	context C
}

func (s *stage[C]) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatalf("%v in\n%s", err, s.story)
	}
}

func (s *stage[C]) client(replica int) *runtime.Client[C] {
	return runtime.NewClient(s.cluster.Replica(replica), s.names.procedure)
}

func (s *stage[C]) play(lines []lang.Step) {
	var step []call[C]
	started := false
	for _, line := range lines {
		switch line := line.(type) {
		case *lang.GivenContext:
			s.names.apply(line)
		case *lang.Expect:
			if started = true; line.Can {
				step = append(step, call[C]{line.Request, s.names.Context})
			} else if err := s.send(0, call[C]{line.Request, s.names.Context}); !errors.Is(err, runtime.ErrDenied) {
				s.t.Fatalf("%s gives %v in\n%s", line.Text, err, s.story)
			}
		default:
			if s.atOnce(step); !started {
				s.store(line)
			}
			step = nil
		}
	}
	s.atOnce(step)
}

// atOnce sends each request to a replica that does not hear of the other. Roles of one user take a single update.
func (s *stage[C]) atOnce(step []call[C]) {
	if len(step) == 2 && step[0].Verb == lang.Grant && step[1].Verb == lang.Grant && step[0].Value == step[1].Value && s.at(step[0].Place).Object == s.at(step[1].Place).Object {
		s.grantBoth(step[0], step[1])
		return
	}
	s.cluster.Hold()
	for replica, c := range step {
		s.must(s.send(replica, c))
	}
	s.cluster.Release()
}

func (s *stage[C]) grantBoth(a, b call[C]) {
	object, roles := s.at(a.Place).Object, []string{a.Role.Name, b.Role.Name}
	holdings, err := s.client(0).TrustedRolesOf(s.t.Context(), a.Value)
	s.must(err)
	for _, holding := range holdings {
		for _, role := range a.Object.Roles {
			if holding.Object == object && holding.Role(role.Name) == runtime.True {
				roles = append(roles, role.Name)
			}
		}
	}
	s.must(s.client(0).Transact(s.t.Context(), a.User, a.context, func(tx *runtime.Tx[C]) error {
		return tx.SetRoles(object, a.Value, roles...)
	}))
}

func (s *stage[C]) text(text string) string {
	if id, ok := s.made[text]; ok {
		return id
	}
	return text
}

func (s *stage[C]) at(p lang.Place) runtime.Location {
	p.IDs, p.Keys = slices.Clone(p.IDs), slices.Clone(p.Keys)
	for _, texts := range [][]string{p.IDs, p.Keys} {
		for i := range texts {
			texts[i] = s.text(texts[i])
		}
	}
	return s.names.at(p)
}

// store writes a given past the rules, and makes its object live if it has data.
func (s *stage[C]) store(given lang.Step) {
	ctx := s.t.Context()
	at := s.at(reflect.ValueOf(given).Elem().FieldByName("Place").Interface().(lang.Place))
	switch g := given.(type) {
	case *lang.GivenRole:
		for _, user := range g.Holders[0] {
			s.must(s.client(0).TrustedGrant(ctx, runtime.RoleOn{Role: g.Role.Name, Object: at.Object}, user))
		}
	case *lang.GivenData:
		stored := at.Object
		stored.Bucket = "data:" + stored.Bucket // as docs/maintainers/storage.md has it
		tx, err := s.cluster.Replica(0).Begin(ctx, nil)
		s.must(err)
		s.must(tx.Update(ctx, []crdt.Update{{Object: stored, Op: crdt.At(at.Path, filling(g))}}))
		_, err = tx.Commit(ctx)
		s.must(err)
	}
	s.must(s.client(0).TrustedIndex(ctx, []crdt.Object{at.Object}, nil))
}

func filling(g *lang.GivenData) crdt.Op {
	switch t := g.Node.Type; {
	case t.IsRegister():
		return crdt.Assign(g.Strings[0])
	case t.IsSet():
		return crdt.Add(g.Strings)
	case t.IsFlag():
		return crdt.SetFlag(g.Enabled)
	}
	return crdt.Increment(g.Count)
}

func (s *stage[C]) send(replica int, c call[C]) error {
	at, value := s.at(c.Place), s.text(c.Value)
	return s.client(replica).Transact(s.t.Context(), c.User, c.context, func(tx *runtime.Tx[C]) (err error) {
		update := func(op crdt.Op) error { return tx.Update(crdt.Update{Object: at.Object, Op: crdt.At(at.Path, op)}) }
		switch c.Verb {
		case lang.Read:
			_, err = tx.Read(at.Object, at.Path...)
		case lang.Assign:
			err = update(crdt.Assign(value))
		case lang.Add:
			err = update(crdt.Add{value})
		case lang.Remove:
			err = update(crdt.Remove{value})
		case lang.Increment:
			amount, _ := strconv.ParseInt(value, 10, 64)
			err = update(crdt.Increment(amount))
		case lang.Enable, lang.Disable:
			err = update(crdt.SetFlag(c.Verb == lang.Enable))
		case lang.Delete:
			ref := typed.Object(tx, at.Object)
			for _, key := range at.Path {
				ref = ref.Entry(key.Key, key.Type)
			}
			err = ref.Delete()
		case lang.Grant:
			err = tx.Grant(at.Object, c.Role.Name, value)
		case lang.Revoke:
			err = tx.Revoke(at.Object, c.Role.Name, value)
		case lang.Inspect:
			_, err = tx.Inspect(at.Object, value)
		case lang.Create:
			last := len(c.IDs) - 1
			s.made[c.IDs[last]], err = tx.Create(s.names.procedure.RequestedPolicies("", at.Object), c.IDs[:last]...)
		case lang.Destroy:
			err = tx.Destroy(at.Object)
		case lang.Custom:
			err = tx.Require(at.Object, c.Custom.Name)
		}
		return err
	})
}
