package diff_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/acgregate/acgen/analysis/diff"
	"github.com/acgregate/acgen/analysis/prover"
	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

// widest changes every decision of every object, which is the most that one line can do.
func widest(spec string) string {
	return strings.Replace(spec, "allow all if Site.admin", "allow all if not Site.admin", 1)
}

// BenchmarkStats sets the analyses of stats.acp beside compiling it. Only load and compile include reading the spec.
func BenchmarkStats(b *testing.B) {
	spec := stats(b)
	p := load(b, spec)
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			load(b, spec)
		}
	})
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			if _, err := codegen.Generate(load(b, spec), codegen.Options{}); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("claims", benchmarkClaims(p))
	b.Run("lints", func(b *testing.B) {
		for b.Loop() {
			prover.Lints(b.Context(), p)
		}
	})
	b.Run("diff-same", benchmarkDiff(p, load(b, spec), 0))
	b.Run("diff-one-guard", benchmarkDiff(p, load(b, strings.Replace(spec, "only user if Exercise.open and", "only user if", 1)), 1))
	b.Run("diff-every-action", benchmarkDiff(p, load(b, widest(spec)), 1))
}

// BenchmarkObjects shows how the cost grows with the number of objects.
func BenchmarkObjects(b *testing.B) {
	for _, copies := range []int{1, 10, 100} {
		spec := copied(stats(b), copies)
		p := load(b, spec)
		b.Run(fmt.Sprint("claims/", len(p.Objects)), benchmarkClaims(p))
		b.Run(fmt.Sprint("diff-every-action/", len(p.Objects)), benchmarkDiff(p, load(b, widest(spec)), 1))
	}
}

// copied repeats all objects of stats.acp but Site, under other names and keys.
func copied(spec string, copies int) string {
	head, objects, _ := strings.Cut(spec, "object Account")
	names := regexp.MustCompile(`\b(Account|Exercise|Group|Result|Exam|ExamResult)\b|at "(account|exercise|exam)`)
	for i := range copies {
		head += names.ReplaceAllString("object Account"+objects, fmt.Sprint("${0}", i))
	}
	return head
}

func benchmarkClaims(p *lang.Policy) func(*testing.B) {
	return func(b *testing.B) {
		for b.Loop() {
			for _, claim := range prover.Claims(b.Context(), p) {
				if claim.Verdict != prover.Proved {
					b.Fatal(claim.Problem)
				}
			}
		}
	}
}

func benchmarkDiff(before, after *lang.Policy, findings int) func(*testing.B) {
	return func(b *testing.B) {
		for b.Loop() {
			if r := diff.Compare(b.Context(), before, after); len(r.Findings) != findings || r.Doubts != nil {
				b.Fatal(summary(r))
			}
		}
	}
}
