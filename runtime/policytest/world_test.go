package policytest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
)

// recorder keeps the failures that a test would report.
type recorder struct {
	testing.TB
	failures string
}

func (r *recorder) Errorf(format string, args ...any) { r.failures += fmt.Sprintf(format, args...) }

func TestFalseClaimsFail(t *testing.T) {
	r := &recorder{TB: t}
	w := policytest.New(r, office.DecisionProcedure{})
	doc := crdt.Object{Bucket: "office", Key: "folder/f/doc/d", Type: crdt.Map}
	w.GivenHolders(office.FolderRoleOwner.On("f").Object, "owner", []string{"ann"})
	w.Given(w.At(doc, "notes", "eve", "text"), crdt.Value{Strings: []string{"hers"}})
	add := policytest.Update(w.At(doc, "tags"), crdt.Add{"x"})
	for _, c := range []struct {
		user        string
		action      policytest.Action
		can, cannot string
	}{
		{"ann", add, "", "allowed by office.acp"},
		{"eve", add, "may not add", ""},
		{"ann", policytest.Read(w.At(doc)), "", "allowed by"},
		{"eve", policytest.Read(w.At(doc)), "withheld", "allowed by"},
		{"eve", policytest.Read(w.At(doc, "notes")), "withheld", "allowed by"},
		{"mal", policytest.Read(w.At(doc, "notes")), "withheld", ""},
	} {
		check := func(claim func(string, policytest.Action, string), want string) {
			r.failures = ""
			claim(c.user, c.action, "the claim")
			if (want != "") != strings.HasPrefix(r.failures, "the claim\n") || !strings.Contains(r.failures, want) {
				t.Errorf("%s: the failures are %q, want %q", c.user, r.failures, want)
			}
		}
		check(w.Can, c.can)
		check(w.Cannot, c.cannot)
	}
}
