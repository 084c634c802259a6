//go:build !race

// The race detector objects to the way in which a running search is stopped.

package prover_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/acgregate/acgen/analysis/prover"
)

// The claim is true, since 21 texts cannot all differ if each is one of 20, but a solver needs ages to see it.
func TestAHardClaimEndsAsUnknown(t *testing.T) {
	var holes, seated, apart []string
	for i := range 20 {
		holes = append(holes, fmt.Sprintf(`"%d"`, i))
	}
	fields := ""
	for i := range 21 {
		fields += fmt.Sprintf("p%d: register; ", i)
		seated = append(seated, fmt.Sprintf("p%d in [%s]", i, strings.Join(holes, ", ")))
		for j := range i {
			apart = append(apart, fmt.Sprintf("p%d != p%d", i, j))
		}
	}
	p := load(t, world(fields+"allow enable x if "+strings.Join(seated, " and ")+"; never enable x if "+strings.Join(apart, " and ")+"; never read"))
	ctx, cancel := context.WithTimeout(t.Context(), 600*time.Millisecond)
	defer cancel()
	claims := prover.Claims(ctx, p)
	if hard := claims[0]; hard.Verdict != prover.Unknown || hard.Problem.Code != "claim-unknown" {
		t.Errorf("the hard claim is %v: %v", hard.Verdict, hard.Problem)
	}
	if claims[1].Verdict != prover.Proved {
		t.Errorf("the easy claim is %v", claims[1].Verdict)
	}
}
