package checker

import (
	"go/build"
	"maps"
	"slices"
	"strings"
	"testing"
)

func TestImportsNothingThatItJudges(t *testing.T) {
	pkg, err := build.ImportDir(".", 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range pkg.Imports {
		if strings.Contains(path, ".") {
			t.Errorf("the checker imports %s, which is not in the standard library", path)
		}
	}
}

// Each trace is the shortest that commits one breach.
func TestFindsEachBreach(t *testing.T) {
	root, ann := Session{User: "root"}, Session{Client: 1, User: "ann"}
	open := Request{Verb: Enable, Object: Teams[0], Field: "open"}
	look := Request{Verb: Read, Object: Teams[0], Field: "open"}
	allowed, on := Answer{Allowed: true}, Answer{Allowed: true, Shown: []Fact{{"open", "", On}}}
	run := func(c *Checker, s Session, r Request) {
		tx := c.Begin(s)
		tx.Answered(r, allowed)
		tx.End(true, true)
	}
	for _, test := range []struct {
		want  []Breach
		trace func(*Checker)
	}{
		{nil, func(c *Checker) { run(c, root, open); c.Begin(ann).Answered(look, on) }},
		{[]Breach{NotPermitted}, func(c *Checker) { run(c, ann, open) }},
		{[]Breach{WronglyRefused}, func(c *Checker) { c.Begin(root).Answered(open, Answer{}) }},
		{[]Breach{WronglyShown}, func(c *Checker) { c.Begin(ann).Answered(look, on) }},
		{[]Breach{WronglyEnded}, func(c *Checker) { c.Begin(root).End(false, true) }},
		{[]Breach{WronglyEnded}, func(c *Checker) {
			tx := c.Begin(ann)
			tx.Answered(open, Answer{})
			tx.End(true, false)
		}},
		{[]Breach{Diverged}, func(c *Checker) { c.Settled([Replicas][]Answer{{on}, {on}, {allowed}}) }},
		{[]Breach{WentBack, Unprotected}, func(c *Checker) {
			run(c, root, Request{Verb: Disable, Object: Teams[1], Field: "open"})
			run(c, Session{User: "root", Replica: 1}, open)
			c.Begin(Session{Client: 1, Replica: 1, User: "ann"}).Answered(look, on)
		}},
	} {
		c := New()
		test.trace(c)
		if got := slices.Sorted(maps.Keys(c.Breaches)); !slices.Equal(got, test.want) {
			t.Errorf("found %q, want %q", c.Breaches, test.want)
		}
	}
}
