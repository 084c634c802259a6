package diff_test

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

func load(t testing.TB, text string) *lang.Policy {
	t.Helper()
	p, err := lang.Load("spec.acp", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return p
}

func stats(t testing.TB) string {
	text, err := os.ReadFile("../../specs/stats.acp")
	if err != nil {
		t.Fatal(err)
	}
	spec, _, _ := strings.Cut(string(text), "\ntest ")
	return spec
}

const base = `policy shop
context {
	mfa: bool
}
object Motto at "motto": register {
	allow read
}
object Shop at "shop/{shop}" {
	role owner, banned
	open: flag
	level: mvregister
	allow read if level == "3"
	allow assign level if owner
}
object Till at "shop/{shop}/till/{till}" {
	layer Shop
	role clerk
	branch: mvregister
	items: set at "stock"
	notes: map of mvregister
	let staff = clerk or owner
	allow read items if staff
	allow add items if staff and Shop.open
	allow assign notes[user]
	allow grant clerk if owner and context.mfa
	deny add if banned
}
`

// summary spells each finding as its actions, gained (+) or lost (-), and each hazard as its code.
func summary(r *diff.Report) string {
	var all []string
	for _, f := range r.Findings {
		var actions []string
		for i, change := range []*diff.Change{f.Gained, f.Lost} {
			for j := 0; change != nil && j < len(change.Actions); j++ {
				a, target := change.Actions[j], ""
				if a.Node != nil {
					target = a.Node.Path()
				} else if a.Role != nil {
					target = a.Role.Name
				}
				actions = append(actions, "+-"[i:i+1]+spell.Verb(a.Verb, a.Custom)+" "+a.Object.Name+"."+target)
			}
		}
		all = append(all, strings.Join(actions, " "))
	}
	for _, h := range r.Hazards {
		all = append(all, h.Code)
	}
	for _, d := range r.Doubts {
		all = append(all, d.Reason)
	}
	return strings.Join(all, "; ")
}

func TestEdits(t *testing.T) {
	for _, c := range []struct {
		name  string
		edits []string
		want  string
	}{
		{"nothing", nil, ""},
		{"a let spelled out", []string{"items if staff\n", "items if owner\n\tallow read items if clerk\n"}, ""},
		{"de Morgan", []string{"clerk or owner", "not (not owner and not clerk)"}, ""},
		{"a deny as a guard", []string{"deny add if banned", "", "Shop.open", "Shop.open and not banned"}, ""},
		{"a key as a condition", []string{"notes[user]", "notes[*who] if user in [who]"}, ""},
		{"a layer as a look-up", []string{"Shop.open", "Shop(shop).open"}, ""},
		{"renamed ids and objects", []string{"{shop}", "{s}", "Shop", "Store"}, ""},
		{"a field renamed in place", []string{"items", "goods"}, ""},
		{"a claim", []string{"deny add if banned", "deny add if banned\n\tnever read"}, ""},

		{"a dropped guard", []string{" and Shop.open", ""}, "+add Till.items"},
		{"a negated guard", []string{"and Shop.open", "and not Shop.open"}, "+add Till.items -add Till.items"},
		{"another verb", []string{"allow add items", "allow remove items"}, "+remove Till.items -add Till.items"},
		{"a wider deny", []string{"deny add", "deny add, read"}, "-read Till.items"},
		{"contested states count", []string{"allow assign notes[user]", "allow assign notes[user] if clerk or not clerk"}, "-assign Till.notes[*]"},
		{"a let", []string{"clerk or owner", "clerk"}, "-read Till.items -add Till.items"},
		{"a layer", []string{"layer Shop", "layer Shop(branch)"}, "+read Till.items +add Till.items +grant Till.clerk -read Till.items -add Till.items -grant Till.clerk"},
		{"another context field", []string{"mfa", "sudo"}, "+grant Till.clerk -grant Till.clerk"},
		{"two edits", []string{" and Shop.open", "", "notes[user]", "notes"}, "+add Till.items; +assign Till.notes[*]"},
		{"an edit beside a refactoring", []string{"staff and Shop.open", "Shop.open and staff", "deny add if banned", ""}, "+add Till.items"},
		{"a new field", []string{"open: flag", "open: flag\n\tsecret: register"}, "+read Shop.secret"},
		{"a new field that starts closed", []string{"branch:", "secret: register\n\tbranch:"}, ""},
		{"a new object", []string{"object Till", "object Ad at \"ad\": flag {\n\tallow read\n\tallow enable\n}\nobject Till"}, "+read Ad. +enable Ad."},

		{"the bucket", []string{"policy shop", "policy store"}, "bucket-changed"},
		{"a key template", []string{"/till/", "/tills/"}, "key-changed"},
		{"ids that change places", []string{"shop/{shop}/till/{till}", "shop/{till}/till/{shop}"},
			"+read Till.items +add Till.items +grant Till.clerk -read Till.items -add Till.items -grant Till.clerk; key-changed"},
		{"a stored key", []string{` at "stock"`, ""}, "field-key-changed"},
		{"a renamed field", []string{"notes", "memos"}, "field-key-changed"},
		{"a field that takes the key of another", []string{"branch: mvregister", `branch: set at "stock"`, `items: set at "stock"`, `items: set at "other"`},
			"+read Till.items +add Till.items -read Till.branch -add Till.branch; field-key-changed; field-key-changed"},
		{"a like type", []string{"items: set", "items: rwset"}, "type-changed"},
		{"a top-level type", []string{`"motto": register`, `"motto": set`}, "+read Motto. -read Motto.; type-changed"},
		{"of int", []string{"level: mvregister", "level: mvregister of int", `"3"`, "3"}, "-assign Shop.level; type-changed"},
		{"a removed field", []string{"\tbranch: mvregister\n", ""}, "field-removed"},
		{"a removed object", []string{"object Motto at \"motto\": register {\n\tallow read\n}\n", ""}, "-read Motto.; object-removed"},
		{"a renamed ban", []string{"banned", "blocked"}, "role-renamed"},
		{"a removed ban", []string{", banned", "", "deny add if banned", ""}, "+add Till.items; role-removed"},
		{"a role made exclusive", []string{"role clerk", "exclusive role clerk"}, "-read Till.items -add Till.items -grant Till.clerk; role-made-exclusive"},
	} {
		report := diff.Compare(t.Context(), load(t, base), load(t, strings.NewReplacer(c.edits...).Replace(base)))
		if got := summary(report); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
		if onlyLosses := !strings.Contains(c.want, "+") && len(report.Hazards) == 0; report.NoGain() != onlyLosses || report.Same() != (c.want == "") {
			t.Errorf("%s: NoGain is %v and Same is %v", c.name, report.NoGain(), report.Same())
		}
	}
}

// The rules are alike position by position, so only the names of the ids tell that the sender now reads.
func TestIDsThatChangePlacesInARenamedObject(t *testing.T) {
	const mail = "policy p\nobject %s at %q {\n\ttext: mvregister\n\tallow read if %s == user\n}\n"
	before := load(t, fmt.Sprintf(mail, "Msg", "mail/{from}/{to}", "to"))
	for _, c := range [][3]string{
		{"mail/{to}/{from}", "from", "key-changed"},
		{"mail/{to}/{sender}", "sender", "key-changed"},
		{"mail/{reader}/{from}", "from", "key-changed"},
		{"mail/{from}/{reader}", "reader", ""},
	} {
		after := load(t, fmt.Sprintf(mail, "Message", c[0], c[1]))
		if got := summary(diff.Compare(t.Context(), before, after)); got != c[2] {
			t.Errorf("%s: got %q, want %q", c[0], got, c[2])
		}
	}
}

func TestLooseningADeclarationIsAGain(t *testing.T) {
	for want, edits := range map[string][]string{
		"+read Till.items +add Till.items +grant Till.clerk": {"role clerk", "exclusive role clerk"},
		"+assign Shop.level": {"level: mvregister", "level: mvregister of int", `"3"`, "3"},
	} {
		if got := summary(diff.Compare(t.Context(), load(t, strings.NewReplacer(edits...).Replace(base)), load(t, base))); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAFieldThatCannotBeDeletedIsOneFinding(t *testing.T) {
	spec := base + "allow read, delete"
	report := diff.Compare(t.Context(), load(t, spec), load(t, strings.Replace(spec, "branch:", "label: register\n\tbranch:", 1)))
	if got := summary(report); got != "+read Till.label -delete Till." {
		t.Errorf("got %s", got)
	}
}

func TestAFindingNamesItsEditAndItsRules(t *testing.T) {
	finding := diff.Compare(t.Context(), load(t, base), load(t, strings.Replace(base, "clerk or owner", "clerk", 1))).Findings[0]
	var got []string
	for _, e := range slices.Concat(finding.Edit, finding.Lost.Rules) {
		got = append(got, map[bool]string{true: "old ", false: "new "}[e.Old]+e.Text)
	}
	want := []string{
		"old let staff = clerk or owner", "new let staff = clerk",
		"old allow read items if staff", "old allow add items if staff and Shop.open",
		`given Shop("shop1").owner = ["user1"]`, `"user1" cannot read Till("shop1", "till1").items`,
	}
	if got = append(got, finding.Lost.Example...); !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestNoTimeMeansDoubt(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	report := diff.Compare(ctx, load(t, base), load(t, strings.Replace(base, " and Shop.open", "", 1)))
	if got := summary(report); got != "the prover ran out of time" || report.Same() || report.NoGain() {
		t.Errorf("got %s", got)
	}
}
