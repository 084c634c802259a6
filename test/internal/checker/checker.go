package checker

import (
	"fmt"
	"slices"
)

// Breach is a way in which a trace can be wrong.
type Breach string

// The breaches.
const (
	NotPermitted   Breach = "allowed what the policy in the snapshot forbids"
	WronglyRefused Breach = "refused what the policy in the snapshot permits"
	WronglyShown   Breach = "showed something other than the permitted part of the snapshot"
	Unprotected    Breach = "showed data without a policy change that preceded it"
	WentBack       Breach = "began behind what its client had committed"
	WronglyEnded   Breach = "committed other than all or nothing"
	Diverged       Breach = "replicas with the same transactions differ"
)

// Checker takes the events of a trace in order.
type Checker struct {
	// Breaches describes the first breach of each kind.
	Breaches map[Breach]string
	// Met counts how often each situation came up, which shows whether a trace was searching enough.
	Met map[Situation]int

	history history
	// folders has all that were created, but for those that were no longer live when the replicas last agreed.
	folders []Object
	// has counts what each replica has applied, and past what each client's commits have covered.
	has  [Replicas]vector
	past map[int]vector
	// lastPolicy[r][n] is the number of the last of replica r's first n commits that changed the policy.
	lastPolicy [Replicas][]int
}

// New returns a checker for replicas that hold nothing but that root is an admin.
func New() *Checker {
	c := &Checker{Breaches: map[Breach]string{}, Met: map[Situation]int{}, history: history{}, past: map[int]vector{}}
	for i := range c.lastPolicy {
		c.lastPolicy[i] = []int{0}
	}
	c.history.add(cell{TheSite, "admin", "root"}, write{content{vote: yes}, &commit{snapshot: vector{-1}}})
	return c
}

func (c *Checker) breach(kind Breach, format string, args ...any) {
	if _, known := c.Breaches[kind]; !known {
		c.Breaches[kind] = fmt.Sprintf(format, args...)
	}
}

// Deliver notes that a replica has received the next transaction of another.
func (c *Checker) Deliver(from, to int) { c.has[to][from]++ }

// Settled takes all that each replica shows once nothing is left to deliver.
func (c *Checker) Settled(shown [Replicas][]Answer) {
	c.Met[Settling]++
	agreed := state{history: c.history, snapshot: c.has[0]}
	c.folders = slices.DeleteFunc(c.folders, func(folder Object) bool { return !agreed.live(folder) })
	same := func(a, b Answer) bool { return a.Allowed == b.Allowed && sameFacts(a.Shown, b.Shown) }
	for i := 1; i < Replicas; i++ {
		if c.has[i] != c.has[0] || !slices.EqualFunc(shown[i], shown[0], same) {
			c.breach(Diverged, "replica 0 at %v shows %v, and replica %d at %v shows %v", c.has[0], shown[0], i, c.has[i], shown[i])
		}
	}
}

// Tx is one attempt at a transaction.
type Tx struct {
	state
	checker *Checker
	session Session
	// past is the snapshot and all that the client had committed before.
	past   vector
	doomed bool
}

// Begin notes that a transaction has taken its snapshot.
func (c *Checker) Begin(s Session) *Tx {
	snapshot := c.has[s.Replica]
	t := &Tx{
		state:   state{history: c.history, replica: s.Replica, snapshot: snapshot, own: map[cell]content{}},
		checker: c, session: s, past: snapshot.join(c.past[s.Client]),
	}
	if t.past != snapshot {
		c.breach(WentBack, "%+v began at %v, after its client had reached %v", s, snapshot, c.past[s.Client])
	}
	return t
}

// Answered judges the answer to a request.
func (t *Tx) Answered(r Request, got Answer) {
	a := t.actor(t.session, r.Object)
	want := a.expect(r)
	if r.Verb == List {
		want = t.list()
	}
	if t.doomed {
		want.Allowed = false
	}
	if r.Asked || !want.Allowed {
		want.Shown = nil
	}
	t.tally(a, r, want)
	if kind := compare(got, want); kind != "" {
		t.checker.breach(kind, "%+v at %v: %+v gave %+v, want %+v", t.session, t.snapshot, r, got, want)
	}
	switch {
	case r.Asked:
	case !got.Allowed:
		t.doomed = t.doomed || r.Verb.Writes()
	case r.Verb == Read:
		t.checkProtection(r.Object, got.Shown)
	case r.Verb == Create:
		t.checker.folders = append(t.checker.folders, r.Object)
		a.carryOut(r)
	default:
		a.carryOut(r)
	}
}

func compare(got, want Answer) Breach {
	switch {
	case got.Allowed && !want.Allowed:
		return NotPermitted
	case !got.Allowed && want.Allowed:
		return WronglyRefused
	case !sameFacts(got.Shown, want.Shown):
		return WronglyShown
	}
	return ""
}

// sameFacts ignores order. The checker never expects a fact twice.
func sameFacts(got, want []Fact) bool {
	return len(got) == len(want) && !slices.ContainsFunc(want, func(f Fact) bool { return !slices.Contains(got, f) })
}

func (t *Tx) checkProtection(o Object, shown []Fact) {
	for _, fact := range shown {
		for _, w := range t.history.newest(cell{o, fact.Field, fact.Key}, t.snapshot) {
			if fact.Value != Withheld && !t.snapshot.covers(w.by.protection) {
				t.checker.breach(Unprotected, "%+v at %v saw %v of %v, written after the policy changes up to %v",
					t.session, t.snapshot, fact, o, w.by.protection)
			}
		}
	}
}

// End takes whether the client reported a commit, and whether the replica passed any writes on.
func (t *Tx) End(committed, published bool) {
	c := t.checker
	if committed && t.doomed || published != (committed && len(t.own) > 0) {
		c.breach(WronglyEnded, "%+v at %v, with writes %v: doomed %t, committed %t, published %t",
			t.session, t.snapshot, t.own, t.doomed, committed, published)
	}
	if published {
		t.publish()
	}
	if committed {
		c.past[t.session.Client] = c.past[t.session.Client].join(t.past)
	}
}

func (t *Tx) publish() {
	c, here := t.checker, t.replica
	c.has[here][here]++
	done := &commit{origin: here, number: c.has[here][here], snapshot: t.snapshot}
	for i, n := range t.past {
		done.protection[i] = c.lastPolicy[i][n]
	}
	lastPolicy := c.lastPolicy[here][done.number-1]
	for cell, content := range t.own {
		c.history.add(cell, write{content, done})
		if !plainData[cell.field] {
			lastPolicy = done.number
		}
	}
	c.lastPolicy[here] = append(c.lastPolicy[here], lastPolicy)
	t.past[here] = done.number
}

// plainData holds the fields that no rule reads. A write to any other field, or to a role, changes the policy.
var plainData = map[string]bool{"kudos": true, "labels": true, "notes": true}
