// Package workload generates the life of a STATS installation: four exercises and six exams, from the
// first account to the last grade. Each action is done by the least privileged user who would really do it.
package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/acgregate/acgen/generated/stats"
)

// The volume of the paper's workload, which Generate meets exactly at scale 1.
const (
	PaperReads   = 102_861
	PaperUpdates = 32_991
)

// Admin is the user who must be an admin before the workload starts.
const Admin = "admin"

// Workload is a series of phases. The actions of one phase leave the same data in whatever order they run.
type Workload [][]Action

// Action is one thing that a user does in the application.
type Action struct {
	Name, Role, User string
	// Steps binds the action to a transaction. It runs nothing.
	Steps func(*stats.Tx) []Step
}

// Volume counts operations.
type Volume struct{ Actions, Reads, Updates int }

// Operations returns the reads and updates together.
func (v Volume) Operations() int { return v.Reads + v.Updates }

// Add counts some more actions.
func (v *Volume) Add(actions ...Action) {
	for _, a := range actions {
		v.Actions++
		for _, step := range a.Steps(&stats.Tx{}) {
			if step.Reads() {
				v.Reads++
			} else {
				v.Updates++
			}
		}
	}
}

// Volume counts the whole workload.
func (w Workload) Volume() (v Volume) {
	v.Add(slices.Concat(w...)...)
	return v
}

// Writes reports whether the action has an update.
func (a Action) Writes() bool {
	return slices.ContainsFunc(a.Steps(&stats.Tx{}), func(s Step) bool { return !s.Reads() })
}

// Lean returns the workload of an application that leaves its consistency checks to the policy:
// the actions that write read nothing, so no guard shares a read with them.
func (w Workload) Lean() Workload {
	lean := make(Workload, len(w))
	for i, phase := range w {
		for _, a := range phase {
			if steps := a.Steps; a.Writes() {
				a.Steps = func(tx *stats.Tx) []Step { return slices.DeleteFunc(steps(tx), Step.Reads) }
			}
			lean[i] = append(lean[i], a)
		}
	}
	return lean
}

// The phases, in order. A week has two: a sheet comes out, and then it is marked.
const (
	appointing = iota
	preparing
	registering
	choosingGroups
	formingTeams
	firstWeek
	preparingExams = iota - 1 + 2*weeks
	enteringExams
	markingExams
	grading
	publishing
	readingResults
	phases
)

type generator struct {
	*rand.Rand
	scale   float64
	phases  Workload
	courses []*course
}

// Generate returns the workload for a seed. The scale multiplies the number of students.
func Generate(seed uint64, scale float64) Workload {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), scale: scale, phases: make(Workload, phases)}
	people := g.accounts()
	for i := range exercises {
		g.courses = append(g.courses, g.exercise(i, people))
	}
	for i := range exams {
		g.exam(i, g.courses[i%exercises])
	}
	// How much homework is handed in, and how often students look at it, is what makes up the volume.
	g.markHomework(g.scaled(PaperUpdates) - g.phases.Volume().Updates)
	g.lookAtHomework(g.scaled(PaperReads) - g.phases.Volume().Reads)
	for _, phase := range g.phases {
		shuffle(g.Rand, phase)
	}
	return g.phases
}

func (g *generator) scaled(n int) int { return max(int(math.Round(float64(n)*g.scale)), teamSize) }

func (g *generator) add(phase int, a Action) { g.phases[phase] = append(g.phases[phase], a) }

func shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

// some returns n of the items, or all if there are fewer, in random order.
func some[T any](r *rand.Rand, items []T, n int) []T {
	items = slices.Clone(items)
	shuffle(r, items)
	return items[:min(n, len(items))]
}

func numbered(prefix string, i int) string { return fmt.Sprintf("%s%02d", prefix, i+1) }
