package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"testing"
	"testing/cryptotest"

	"github.com/acgregate/acgen/generated/workspace"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/typed"
	"github.com/acgregate/acgen/test/internal/checker"
)

const (
	clients = 6
	// settleEvery is the number of operations after which all links are healed and the replicas compared.
	settleEvery = 1000
	// mostOpen is the number of transactions that can be open at once.
	mostOpen = 3
)

// A world is one run. It has one goroutine: transactions overlap by running inside each other.
type world struct {
	dice
	t       *testing.T
	cluster *antidotetest.Cluster
	checker *checker.Checker
	clients []*client
	open    int
	counts
}

// counts says what a run did. Operations leaves out those that compare the replicas.
type counts struct {
	Operations, Commits, Aborts, Conflicts, Cuts, Deliveries, Moves, Waits int
}

// A client is an application server. It is also its own store, which leads to the replica that it is at.
type client struct {
	*workspace.Client
	cluster *antidotetest.Cluster
	at      int
}

func (c *client) Begin(ctx context.Context, after runtime.Clock) (runtime.StoreTx, error) {
	return storetest.NoWait(c.cluster.Replica(c.at)).Begin(ctx, after)
}

// simulate runs at least so many operations. Each client reaches its replica through wrap.
func simulate(t *testing.T, seed uint64, operations int, wrap func(runtime.Store) runtime.Store) *world {
	// The ids of new folders come from crypto/rand.
	cryptotest.SetGlobalRandom(t, seed)
	never := checker.Object{Kind: checker.Folder, ID: "never-created"}
	w := &world{dice: dice{rand.New(rand.NewPCG(seed, 0)), &folders{gone: never}}, t: t, cluster: antidotetest.NewCluster(checker.Replicas), checker: checker.New()}
	storetest.Must(t, workspace.NewClient(w.cluster.Replica(0)).TrustedGrant(t.Context(), workspace.SiteRoleAdmin.On(), "root"))
	w.cluster.Hold()
	for i := range clients {
		c := &client{cluster: w.cluster, at: i % checker.Replicas}
		c.Client = workspace.NewClient(wrap(c))
		w.clients = append(w.clients, c)
	}
	for w.Operations < operations {
		for until := min(w.Operations+settleEvery, operations); w.Operations < until; {
			w.step()
		}
		w.settle()
	}
	return w
}

func (w *world) step() {
	a := w.IntN(checker.Replicas)
	b := (a + 1 + w.IntN(checker.Replicas-1)) % checker.Replicas
	switch n := w.IntN(100); {
	case n < 1:
		w.cluster.Cut(a, b)
		w.Cuts++
	case n < 4:
		w.cluster.Heal(a, b)
	case n < 35:
		w.deliver(a, b, 1+w.IntN(6))
	case w.open < mostOpen:
		w.visit(w.IntN(clients), a)
	}
}

func (w *world) deliver(from, to, most int) {
	for ; most > 0 && w.cluster.Step(from, to); most-- {
		w.checker.Deliver(from, to)
		w.Deliveries++
	}
}

// visit runs a transaction at the client's replica, or now and then tries to move the client to another.
func (w *world) visit(id, elsewhere int) {
	c := w.clients[id]
	home := c.at
	if w.percent(15) {
		c.at = elsewhere
	}
	session := checker.Session{Client: id, User: w.user(), MFA: w.percent(90)}
	if errors.Is(w.transact(c, session, w.improvise), storetest.ErrWouldWait) {
		c.at = home
		w.Waits++
	} else if c.at != home {
		w.Moves++
	}
}

// A call makes a request and has the checker judge the answer.
type call func(checker.Request) checker.Answer

var errChangedMind = errors.New("the application gave up")

// improvise makes up to six requests, mostly about one object, while the rest of the world goes on.
func (w *world) improvise(tx *workspace.Tx, do call) error {
	user, object := tx.Untyped().User(), w.object()
	careful := w.percent(70)
	if w.percent(10) {
		parts := []typed.Located{tx.Team(workspace.TeamID(pick(w.dice, checker.Teams...).ID)), tx.Doc(workspace.DocID(pick(w.dice, checker.Docs...).ID))}
		storetest.Must(w.t, tx.Preload(parts...))
	}
	for range 1 + w.IntN(6) {
		if w.percent(30) {
			object = w.object()
		}
		r := w.request(user, object)
		w.Operations++
		// A careful application asks before it writes. The others ignore refusals and try to commit.
		if r.Asked = careful && r.Verb.Writes() || w.percent(5); do(r).Allowed && r.Asked {
			r.Asked = false
			do(r)
		}
		if w.percent(15) {
			w.step()
		}
	}
	if w.percent(3) {
		return errChangedMind
	}
	return nil
}

// transact runs a transaction and tells the checker of each attempt.
func (w *world) transact(c *client, session checker.Session, script func(*workspace.Tx, call) error) error {
	w.open++
	defer func() { w.open-- }()
	var attempt *checker.Tx
	var published int
	var done []checker.Request
	end := func(committed bool) { attempt.End(committed, w.unsent(session.Replica) > published) }
	err := c.TransactWith(w.t.Context(), session.User, workspace.Context{Mfa: session.MFA}, func(tx *workspace.Tx) error {
		if attempt != nil {
			w.Conflicts++
			end(false)
		}
		session.Replica = c.at
		attempt, done = w.checker.Begin(session), nil
		defer func() { published = w.unsent(session.Replica) }()
		return script(tx, func(r checker.Request) checker.Answer {
			answer, err := perform(tx, r)
			storetest.Must(w.t, err)
			if answer.Allowed && !r.Asked {
				if r.Verb == checker.Create {
					r.Object.ID, answer.Shown = answer.Shown[0].Key, nil
				}
				done = append(done, r)
			}
			attempt.Answered(r, answer)
			return answer
		})
	})
	if attempt != nil {
		end(err == nil)
	}
	switch {
	case err == nil:
		w.Commits++
		for _, r := range done {
			w.folders.note(r)
		}
	case errors.Is(err, errChangedMind), errors.Is(err, runtime.ErrDenied):
		w.Aborts++
	case !errors.Is(err, storetest.ErrWouldWait):
		w.t.Fatal(err)
	}
	return err
}

// unsent grows by one when a transaction at the replica commits writes.
func (w *world) unsent(replica int) int {
	return w.cluster.Pending(replica, (replica+1)%checker.Replicas)
}

// settle delivers everything, and has the admin read all data and roles at each replica.
func (w *world) settle() {
	w.cluster.HealAll()
	for before := -1; before != w.Deliveries; {
		before = w.Deliveries
		for link := range checker.Replicas * checker.Replicas {
			w.deliver(link/checker.Replicas, link%checker.Replicas, settleEvery)
		}
	}
	var shown [checker.Replicas][]checker.Answer
	for i := range shown {
		auditor := &client{Client: workspace.NewClient(w.cluster.Replica(i)), at: i}
		storetest.Must(w.t, w.transact(auditor, checker.Session{Client: clients + i, User: "root"}, func(_ *workspace.Tx, do call) error {
			shown[i] = w.readEverything(do)
			return nil
		}))
		if open := w.cluster.Replica(i).OpenTransactions(); open > 0 {
			w.t.Fatalf("%d transactions were left open at replica %d", open, i)
		}
	}
	w.checker.Settled(shown)
}

func (w *world) readEverything(do call) []checker.Answer {
	answers := []checker.Answer{do(checker.Request{Verb: checker.List, Object: checker.Object{Kind: checker.Folder}})}
	for _, objects := range [][]checker.Object{{checker.TheSite}, checker.Teams, checker.Docs, w.folders.standing} {
		for _, object := range objects {
			if object != checker.TheSite {
				answers = append(answers, do(checker.Request{Verb: checker.Read, Object: object}))
			}
			for _, user := range checker.Users {
				answers = append(answers, do(checker.Request{Verb: checker.Inspect, Object: object, Subject: user}))
			}
		}
	}
	return answers
}
