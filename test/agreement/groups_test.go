package agreement

import (
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/trees"
	"github.com/acgregate/acgen/internal/testkit/specgen"
)

func TestGoldenGroupsAndTrees(t *testing.T) {
	compare(t, readSpec(t, "../../golden/code/trees/trees.acp"), trees.DecisionProcedure{}, *firstSeed)
	compare(t, readSpec(t, "../../golden/code/drive/drive.acp"), drive.DecisionProcedure{}, *firstSeed)
}

// Every other spec also has created objects, stored role names and required context.
func TestRandomSpecsWithGroups(t *testing.T) {
	onCompiled(t, "compare", *specCount, func(seed uint64) string {
		size := specgen.Large
		size.Groups, size.Life = true, seed%2 == 1
		return specgen.Spec(seed, size)
	})
}
