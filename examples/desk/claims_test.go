package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
)

// acgen generates no code for a spec whose claim fails, so no edit of the rules alone can make the ticket list leak.
func TestClaimsStopEveryEditThatTheListWouldMiss(t *testing.T) {
	spec, err := os.ReadFile("policy/desk.acp")
	storetest.Must(t, err)
	add := func(after, line string) []string { return []string{after, after + "\n" + line} }
	const inQueue, inTicket = "action file, work", "action view, follow, resolve"
	inLets := []string{"let follower =", "let follower = not Org.banned and", "let agent = Org.admin or Team(org, team).member or Queue(org, parent).agent",
		"let agent = not Org.banned and (Org.admin or Team(org, team).member or Queue(org, parent).agent)"}
	for name, c := range map[string]struct {
		edits []string
		want  prover.Verdict
	}{
		"a ban on viewing":      {add(inTicket, "deny view if Org.banned"), prover.Refuted},
		"a ban on tickets":      {add(inTicket, "deny all if Org.banned"), prover.Refuted},
		"a hidden ticket":       {add(inTicket, "secret: flag\ndeny view if secret"), prover.Refuted},
		"work for more users":   {add(inQueue, "allow work if parent is empty"), prover.Refuted},
		"more who follow":       {add(inTicket, "allow follow if queue is empty"), prover.Refuted},
		"a ban in the two lets": {append(add(inTicket, "deny all if Org.banned"), inLets...), prover.Proved},
	} {
		edited := strings.NewReplacer(slices.Concat(c.edits, add("creator role admin", "role banned"))...).Replace(string(spec))
		policy, err := lang.Load("desk.acp", []byte(edited))
		storetest.Must(t, err)
		got := prover.Proved
		for _, claim := range prover.Claims(t.Context(), policy) {
			if claim.Verdict != prover.Proved {
				got = claim.Verdict
			}
		}
		if got != c.want {
			t.Errorf("with %s the claims are %v, want %v", name, got, c.want)
		}
	}
}
