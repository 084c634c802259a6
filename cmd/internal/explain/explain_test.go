package explain

import (
	"regexp"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func TestRandomRequestsNameTheirRuleWithAndWithoutColour(t *testing.T) {
	colourCodes := regexp.MustCompile("\x1b\\[[0-9]+m")
	for seed := range uint64(20) {
		size := specgen.Large
		size.Groups, size.Life = true, true
		policy, err := lang.Load("random.acp", []byte(specgen.Spec(seed, size)))
		if err != nil {
			t.Fatal(err)
		}
		var state eval.State
		state.Apply(specgen.State(seed, policy)...)
		for _, r := range specgen.Requests(seed, policy, 30) {
			x := state.Explain(r)
			plain, coloured := Text(r, x, false), Text(r, x, true)
			if plain == coloured || colourCodes.ReplaceAllString(coloured, "") != plain {
				t.Fatalf("seed %d: colour must add its codes and nothing else:\n%s\n%s", seed, plain, coloured)
			}
			if x.Rule != nil && !strings.Contains(plain, x.Rule.Text) {
				t.Fatalf("seed %d: %s is missing from\n%s", seed, x.Rule.Text, plain)
			}
		}
	}
}
