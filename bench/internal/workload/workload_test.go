package workload

import (
	"slices"
	"testing"
)

func TestScaleOneIsThePapersVolume(t *testing.T) {
	for seed := range uint64(2) {
		if v := Generate(seed, 1).Volume(); v.Reads != 102_861 || v.Updates != 32_991 {
			t.Errorf("seed %d gives %+v", seed, v)
		}
	}
}

func TestTheSeedFixesTheWorkload(t *testing.T) {
	story := func(seed uint64) (lines []string) {
		for _, a := range slices.Concat(Generate(seed, 0.02)...) {
			lines = append(lines, a.User+": "+a.Name)
		}
		return lines
	}
	if first := story(1); !slices.Equal(first, story(1)) || slices.Equal(first, story(2)) {
		t.Error("the workload does not follow from its seed")
	}
}

func TestTheAdminOnlyAppoints(t *testing.T) {
	var byAdmin Volume
	for _, a := range slices.Concat(Generate(1, 0.02)...) {
		if a.User == Admin {
			byAdmin.Add(a)
		}
	}
	if byAdmin.Updates != exercises+exams {
		t.Errorf("the admin does %+v", byAdmin)
	}
}

func TestLeanKeepsTheUpdatesAndTheActionsThatOnlyRead(t *testing.T) {
	paper := Generate(1, 0.02)
	want := Volume{Actions: paper.Volume().Actions, Updates: paper.Volume().Updates}
	var reading Volume
	reading.Add(slices.DeleteFunc(slices.Concat(paper...), Action.Writes)...)
	if want.Reads = reading.Reads; paper.Lean().Volume() != want || want.Reads == 0 {
		t.Errorf("got %+v, want %+v", paper.Lean().Volume(), want)
	}
}
