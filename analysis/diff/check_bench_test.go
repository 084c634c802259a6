//go:build unix

package diff_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/acgregate/acgen/analysis/lint"
	"github.com/acgregate/acgen/analysis/sequence"
	"github.com/acgregate/acgen/lang"
)

// BenchmarkCheck does all that `acgen check` does, and then the search for sequences alone.
// The objects of stats.acp are repeated, so that most have nothing to do with a given claim.
func BenchmarkCheck(b *testing.B) {
	for _, copies := range []int{1, 10, 100} {
		spec := copied(stats(b), copies)
		p := load(b, spec)
		measure(b, fmt.Sprint("check/", len(p.Objects)), func(b *testing.B) {
			p := load(b, spec)
			proving(p)(b)
			lint.ReviewWith(b.Context(), p, searching(b, p))
		})
		measure(b, fmt.Sprint("search/", len(p.Objects)), func(b *testing.B) { searching(b, p) })
	}
}

func searching(b *testing.B, p *lang.Policy) (found []lang.Diagnostic) {
	for _, w := range sequence.Warnings(b.Context(), p, 0) {
		if found = append(found, w.Diagnostic); w.Story == "" {
			b.Fatal(w.Diagnostic)
		}
	}
	return found
}

func BenchmarkCanNever(b *testing.B) {
	text, err := os.ReadFile("../../specs/stats.acp")
	if err != nil {
		b.Fatal(err)
	}
	p := load(b, string(text))
	measure(b, "stats", func(b *testing.B) {
		for _, r := range sequence.Tests(b.Context(), p, 0) {
			if r.Problem != nil {
				b.Fatal(r.Problem)
			}
		}
	})
}
