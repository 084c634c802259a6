package specgen_test

import (
	"fmt"
	"testing"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/lang"
)

func load(t *testing.T, src string) *lang.Policy {
	t.Helper()
	policy, err := lang.Load("random.acp", []byte(src))
	if err != nil {
		t.Fatalf("%v\n%s", err, src)
	}
	return policy
}

func whole(size specgen.Size) specgen.Size {
	size.Groups, size.Life = true, true
	return size
}

func TestSpecsAreValidAndUseEveryKindOfCondition(t *testing.T) {
	kinds := map[string]bool{}
	for seed := range uint64(100) {
		for _, size := range []specgen.Size{specgen.Small, specgen.Large, whole(specgen.Small), whole(specgen.Large)} {
			before, after := specgen.Pair(seed, size)
			if before != specgen.Spec(seed, size) {
				t.Fatalf("seed %d gives two specs", seed)
			}
			load(t, after)
			for _, o := range load(t, before).Objects {
				for _, c := range o.Clauses {
					kinds[fmt.Sprintf("%T", c.Cond)] = true
					for _, x := range lang.Operands(c.Cond) {
						kinds[fmt.Sprintf("%T", x)] = true
					}
				}
			}
		}
	}
	if want := 14 + 10; len(kinds) != want {
		t.Errorf("got %d kinds of condition and operand, want %d: %v", len(kinds), want, kinds)
	}
}

func TestSpelledTestsMeanTheSame(t *testing.T) {
	can, cannot := 0, 0
	for seed := range uint64(30) {
		src := specgen.Spec(seed, whole(specgen.Large))
		block := spell.Test(specgen.Test(seed, load(t, src), 40))
		policy := load(t, src+block)
		if again := spell.Test(policy.Tests[0]); again != block {
			t.Fatalf("seed %d: wrote\n%s\nread back\n%s", seed, block, again)
		}
		if failures := spectest.Run(policy).Failures; len(failures) > 0 {
			t.Fatalf("seed %d: %s fails", seed, failures[0].Expect.Text)
		}
		for _, step := range policy.Tests[0].Steps {
			if expect, ok := step.(*lang.Expect); ok && expect.Can {
				can++
			} else if ok {
				cannot++
			}
		}
	}
	if can < cannot/8 || cannot < can/8 {
		t.Errorf("%d requests are allowed and %d refused, which tests one side too little", can, cannot)
	}
}

func TestRequestsMeetEveryOutcomeAndEveryKindOfRecursion(t *testing.T) {
	met := map[string]int{}
	var visit func(eval.Trace)
	visit = func(trace eval.Trace) {
		if use, ok := trace.Cond.(*lang.UseLet); ok && use.Let.Group != nil && use.Of != nil {
			met[fmt.Sprint("inherited ", use.Let.Inherited, " ", trace.Truth)]++
			met[fmt.Sprint("loop ", trace.Loop)]++
			met[fmt.Sprint("contested ", trace.Contested)]++
			met[fmt.Sprint("group of ", len(use.Let.Group.Lets))]++
		}
		for _, part := range trace.Parts {
			visit(part)
		}
	}
	for seed := range uint64(60) {
		policy := load(t, specgen.Spec(seed, whole(specgen.Large)))
		var state eval.State
		state.Apply(specgen.State(seed, policy)...)
		for _, r := range specgen.Requests(seed, policy, 80) {
			x := state.Explain(r)
			met[fmt.Sprint("outcome ", x.Outcome)]++
			for _, check := range x.Checks {
				for _, c := range check.Clauses {
					visit(c.Trace)
				}
			}
		}
	}
	t.Log(met)
	if want := 2*3 + 2 + 2 + 2 + 7; len(met) != want {
		t.Errorf("met %d kinds of case, want %d: %v", len(met), want, met)
	}
}
