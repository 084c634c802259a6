package agreement

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Most of specgen's rules make a listing scan. These specs are made of what an index can follow, so that a
// missing route or index entry shows. Each action is a listing of its own.
const listedSchema = `policy p
object Site at "site" {
	role admin
	names: set
}
object Club at "club/{club}" {
	role member
	head: mvregister
}
created object Team at "team/{team}" {
	creator role lead
	role member
	subteams: rwset
	let includes = member or some t in subteams: Team(t).includes
	allow read if includes
}
created object Space at "space/{space}" {
	layer Club(club)
	role owner at "boss", banned
	exclusive role resident
	club: mvregister
	teams: set
	guests: map of flag
	let enters = owner or some t in teams: Team(t).includes
	allow read if enters
	deny read if banned
}
created object Page at "space/{space}/page/{page}" {
	layer Space
	layer Page(space, parent)
	role viewer
	parent: mvregister
	last: register
	info: map {
		editors: rwset
		team: mvregister
	}
	ranks: map of mvregister
	until: map of mvregister of int
	credit: map of fatcounter
	groups: map of rwset
	shares: map of map of set
	let shared = user in info.editors or Page(space, parent).shared
%s}
`

var listedTests = []string{
	"viewer", "self.viewer", "owner", "member", "Space.resident", "Site.admin", "user in Site.names", "user has viewer",
	"shared", "Space.enters", "Page(space, parent).shared", "Page(last, parent).viewer", "Page(parent, page).viewer",
	"last == user", "page == user", "space == user", "user == \"a\"", "user in [parent, last]", "user in ranks", "ranks[user] == \"a\"",
	"Team(info.team).includes", "Team(last).lead", "Team(\"a\").member", "Team(user).member", "Team(page).includes",
	"Club(parent).head == user", "Club(Space.club).member", "Space.guests[user]", "user in Space.guests", "Space(last).enters",
	"(some t in Space.teams: Team(t).member)", "(some e in info.editors: e == user)", "(some r in ranks: Page(space, r).viewer)",
	"(some t in Space.teams: some u in Team(t).subteams: Team(u).lead)", "not (every t in info.editors: not Team(t).lead)",
	"not (last != user)",
	"0 < until[user]", "not (until[user] <= -1)", "until[user] in [0, 1]", "until[user] is not empty", "credit[user] > 0", "credit[user] != 0",
	"ranks[\"a\"] == user", "Team(ranks[\"b\"]).lead", "user in groups[\"a\"]", "(some t in groups[\"b\"]: Team(t).includes)",
	"groups[user] overlaps info.editors", "(some t in groups[user]: t == parent)", "user in shares[\"a\"][\"b\"]", "\"a\" in shares[\"b\"][user]",
	"(some t in shares[\"a\"]: Club(t).member)",
}

var otherTests = []string{
	"not banned", "parent is empty", "(every t in info.editors: Team(t).member)", "last has viewer", "not shared",
	"credit[user] >= 0", "until[user] != 0", "until[user] is empty", "(every t in groups[user]: t == parent)",
}

func listedSpec(seed uint64) string {
	dice := rand.New(rand.NewPCG(seed, 0))
	pick := func(from []string) string { return from[dice.IntN(len(from))] }
	var rules strings.Builder
	fmt.Fprintf(&rules, "\tallow read info if %s\n\tallow read ranks[*k] if k == user and %s\n", pick(listedTests), pick(listedTests))
	fmt.Fprintf(&rules, "\tallow read parent if %s or %s\n", pick(listedTests), pick(listedTests))
	for i, test := range otherTests {
		fmt.Fprintf(&rules, "\taction scan%d\n\tallow scan%[1]d if %s\n", i, test)
	}
	for i, test := range listedTests {
		cond := pick([]string{
			test, test, test + " or " + pick(listedTests), pick(otherTests) + " and " + test,
			"not (not " + test + " and not " + pick(listedTests) + ")", "(" + test + " or " + pick(otherTests) + ") and " + pick(listedTests),
		})
		fmt.Fprintf(&rules, "\taction do%d\n\tallow do%[1]d if %s\n", i, cond)
	}
	return fmt.Sprintf(listedSchema, &rules)
}
