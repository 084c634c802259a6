package listing

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/route"
)

// Page is the only object that is listed, by the one rule that a test fills in.
const schema = `policy p
object Site at "site" { role admin }
object Club at "club/{club}" {
	role member
	head: mvregister
}
object Space at "space/{space}" {
	layer Club(club)
	club: mvregister
}
created object Page at "space/{space}/page/{page}" {
	layer Space
	role viewer
	parent: mvregister
	open: flag
	level: mvregister of int
	editors: rwset
	ranks: map of mvregister
	until: map of mvregister of int
	credit: map of counter
	groups: map of rwset
	shares: map of map of map { clubs: set }
	let visible = viewer or open
	let shared = user in editors or Page(space, parent).shared
	let near = Page(space, parent).far
	let far = Page(space, parent).near or open
	%s
}`

func load(t *testing.T, source string) *lang.Policy {
	t.Helper()
	policy, err := lang.Load("p.acp", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return policy
}

func withRule(t *testing.T, rule string) *lang.Policy {
	t.Helper()
	return load(t, fmt.Sprintf(schema, rule))
}

// A route that selects too little would hide objects, so what no index can follow must select them all.
func TestRoutesOfConditions(t *testing.T) {
	const everything, viewers = "Page", "Page[viewer]"
	for cond, want := range map[string]string{
		`viewer`:                                 viewers,
		`user has viewer`:                        viewers,
		`parent has viewer`:                      everything,
		`not viewer`:                             everything,
		`not (not viewer or open)`:               viewers,
		`open and viewer`:                        viewers,
		`viewer and user in editors`:             viewers,
		`viewer or open`:                         viewers + " " + everything,
		`false`:                                  "",
		`true`:                                   everything,
		`user == parent`:                         "Page(.parent)",
		`page == user`:                           "Page(1)",
		`user == "ann"`:                          `Page("ann")`,
		`user == user`:                           everything,
		`level == 1`:                             everything,
		`user in editors`:                        "Page(.editors)",
		`parent in editors`:                      everything,
		`user in [parent, page]`:                 "Page(.parent) Page(1)",
		`parent in [user, "a"]`:                  everything,
		`ranks[user] == "a"`:                     "Page(.ranks)",
		`"a" == ranks[user]`:                     "Page(.ranks)",
		`ranks["a"] == user`:                     `Page(.ranks["a"])`,
		`ranks[parent] == user`:                  everything,
		`level < until[user]`:                    "Page(.until)",
		`not (until[user] <= level)`:             "Page(.until)",
		`until[user] == 3`:                       "Page(.until)",
		`until[user] != 3`:                       everything,
		`until[user] in [1, 2]`:                  "Page(.until)",
		`until[user] not in [1, 2]`:              everything,
		`until[user] is not empty`:               "Page(.until)",
		`until[user] is empty`:                   everything,
		`level < until[user] and viewer`:         viewers,
		`credit[user] > 0`:                       "Page(.credit)",
		`1 <= credit[user]`:                      "Page(.credit)",
		`credit[user] != 0`:                      "Page(.credit)",
		`credit[user] >= 0`:                      everything,
		`-1 < credit[user]`:                      everything,
		`credit[user] in [0, 1]`:                 everything,
		`level < credit[user]`:                   everything,
		`groups[user] overlaps editors`:          "Page(.groups)",
		`user in groups["a]\"[*]"]`:              `Page(.groups["a]\"[*]"])`,
		`"c" in shares["a"][user].clubs`:         `Page(.shares["a"])`,
		`"c" in shares[page][user].clubs`:        everything,
		`(some g in groups[user]: g == parent)`:  "Page(.groups)",
		`(every g in groups[user]: g == parent)`: everything,
		`(some c in shares["a"]["b"].clubs: Club(c).member)`: `Club[member] Page(.shares["a"]["b"].clubs)`,
		`(some e in editors: e == user)`:                     "Page(.editors)",
		`(every e in editors: e == user)`:                    everything,
		`(some e in editors: some r in ranks: e == user)`:    "Page(.editors)",
		`Club(Space(parent).space).member`:                   "Club[member] Space(0) Page(.parent)",
		`Page(Space(parent).space, parent).viewer`:           viewers + " Page(*)(.parent)",
		`Page(Space.club, ranks[page]).viewer`:               viewers + " Space(.club)(*) Page(0)",
		`Club(user).member`:                                  "Club[member] Page(user)",
		`Club(ranks["a"]).member`:                            `Club[member] Page(.ranks["a"])`,
		`Club(ranks[page]).member`:                           "Club[member] Page(*)",
		`Club(parent).head == user`:                          "Club(.head) Page(.parent)",
		`member`:                                             "Club[member] Space(.club) Page(0)",
		`Page(Space.club, parent).viewer`:                    viewers + " Page(*)(.parent)",
		`Page("main", Space.club).viewer`:                    viewers + ` Space("main")(.club) Page(0)`,
	} {
		if got := spellRoutes(withRule(t, "allow read if "+cond), false); got != want {
			t.Errorf("%s: got %q, want %q", cond, got, want)
		}
	}
}

// spellRoutes spells the preferred routes, or those that are taken until their indexes are built.
func spellRoutes(policy *lang.Policy, fallback bool) string {
	var all []string
	for _, r := range Routes(policy) {
		if r.Preferred && fallback || r.Fallback && !fallback {
			continue
		}
		if all = append(all, r.Type+spellVia(r.Via)); r.Role != "" {
			all[len(all)-1] += "[" + r.Role + "]"
		}
	}
	return strings.Join(all, " ")
}

// Stores have the indexes for these routes, and a hash of them.
func TestFallbackRoutesAreThoseOfTheRelease(t *testing.T) {
	for cond, want := range map[string]string{
		`level < until[user]`:                      "Page",
		`level < until[user] and Site.admin`:       "Site[admin] Page",
		`level < until[user] and user in editors`:  "Page(.editors)",
		`user in editors or ranks["a"] == user`:    "Page(.editors) Page",
		`(some c in groups["a"]: Club(c).member)`:  "Club[member] Page(*)",
		`Page(Space.club, ranks["a"]).viewer`:      "Page[viewer] Space(.club)(*) Page(0)",
		`"c" in shares["a"][user].clubs`:           "Page",
		`(some g in groups[user]: Club(g).member)`: "Club[member] Page(*)",
	} {
		if got := spellRoutes(withRule(t, "allow read if "+cond), true); got != want {
			t.Errorf("%s: got %q, want %q", cond, got, want)
		}
	}
}

func TestPlansNameWhatCausesAScan(t *testing.T) {
	for rule, want := range map[string]string{
		`allow read`:                                                   "all: allow read",
		`allow read if false`:                                          "",
		`allow read if viewer or shared`:                               "",
		`allow read if visible or open or visible`:                     "all: open; all: open",
		`allow read if not viewer`:                                     "all: not viewer",
		`allow read if near`:                                           "all: open",
		`allow read if Site.admin`:                                     "some: Site.admin",
		`allow read if Page(space, "home").shared`:                     `some: Page(space, "home").shared`,
		`allow read if Club(page).member or Club(parent).head == user`: "build: Club",
		`allow read if Club(Space(parent).space).head == user`:         "build: Club",
		`allow read if Site.admin and viewer`:                          "",
		`allow read if member`:                                         "some: member; build: Club; build: Space",
		`allow read if Club(page).head == user`:                        "build: Club",
		`allow read ranks[*k] if Club(k).head == user`:                 "all: Club(k).head == user",
		`allow read if level < until[user] or open`:                    "all: open",
		`allow read if some c in groups["a"]: Club(c).member`:          "build: Club",
		`allow read if some c in groups[page]: Club(c).member`:         "some: Club(c).member for groups[page]; build: Club",
		`allow read if Page(space, ranks[page]).shared`:                "some: Page(space, ranks[page]).shared for ranks[page]",
	} {
		var got []string
		plan := Plans(withRule(t, rule))[0]
		for _, source := range plan.ForAll {
			got = append(got, "all: "+source.Text)
		}
		for _, source := range plan.ForSome {
			got = append(got, strings.TrimSuffix("some: "+source.Text+" for "+source.Unfollowed, " for "))
		}
		for _, o := range plan.Ordinary {
			got = append(got, "build: "+o.Name)
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%s: got %q, want %q", rule, got, want)
		}
	}
}

// The runtime finds the containers that must be live by these ids.
func TestIDsOfAnIndirectLayerAreThoseOfTheObjectBelow(t *testing.T) {
	policy := load(t, `policy p
object Shelf at "shelf/{room}/{shelf}" {}
object Box at "box/{box}" { layer Shelf("cellar", box) }
object Item at "item/{item}/{place}" { layer Box(place) }`)
	layers := policy.Objects[2].Layers
	shelf := layers[slices.IndexFunc(layers, func(layer *lang.Ref) bool { return layer.From != nil })]
	if got, want := OwnIDs(shelf), []route.Link{{Kind: route.Constant, Text: "cellar"}, {Kind: route.ID, Index: 1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
