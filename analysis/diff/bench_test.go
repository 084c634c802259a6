//go:build unix

package diff_test

import (
	"fmt"
	"regexp"
	"strings"
	"syscall"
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
	measure(b, "load", func(b *testing.B) { load(b, spec) })
	measure(b, "compile", func(b *testing.B) {
		if _, err := codegen.Generate(load(b, spec), codegen.Options{}); err != nil {
			b.Fatal(err)
		}
	})
	measure(b, "claims", proving(p))
	measure(b, "lints", func(b *testing.B) { prover.Lints(b.Context(), p) })
	measure(b, "diff-same", comparing(p, load(b, spec), 0))
	measure(b, "diff-one-guard", comparing(p, load(b, strings.Replace(spec, "only user if Exercise.open and", "only user if", 1)), 1))
	measure(b, "diff-every-action", comparing(p, load(b, widest(spec)), 1))
}

// BenchmarkObjects shows how the cost grows with the number of objects.
func BenchmarkObjects(b *testing.B) {
	for _, copies := range []int{1, 10, 100} {
		spec := copied(stats(b), copies)
		p := load(b, spec)
		measure(b, fmt.Sprint("claims/", len(p.Objects)), proving(p))
		measure(b, fmt.Sprint("diff-every-action/", len(p.Objects)), comparing(p, load(b, widest(spec)), 1))
	}
}

// measure also reports processor time, which other work on the machine hardly changes.
func measure(b *testing.B, name string, work func(*testing.B)) {
	b.Run(name, func(b *testing.B) {
		start := processorTime(b)
		for b.Loop() {
			work(b)
		}
		b.ReportMetric(float64(processorTime(b)-start)/1e6/float64(b.N), "cpu-ms/op")
	})
}

func processorTime(b *testing.B) int64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return usage.Utime.Nano() + usage.Stime.Nano()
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

func proving(p *lang.Policy) func(*testing.B) {
	return func(b *testing.B) {
		for _, claim := range prover.Claims(b.Context(), p) {
			if claim.Verdict != prover.Proved {
				b.Fatal(claim.Problem)
			}
		}
	}
}

func comparing(before, after *lang.Policy, findings int) func(*testing.B) {
	return func(b *testing.B) {
		if r := diff.Compare(b.Context(), before, after); len(r.Findings) != findings || r.Doubts != nil {
			b.Fatal(summary(r))
		}
	}
}
