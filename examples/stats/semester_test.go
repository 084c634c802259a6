package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
)

func TestSemester(t *testing.T) {
	var out strings.Builder
	storetest.Must(t, playSemester(t.Context(), storetest.Open(t), "2027", &out))
	// Each refusal must cite a rule; which line that is on is the spec's business.
	got := regexp.MustCompile(`\n +".* may not .* stats\.acp:\d+:\d+: allow .*`).ReplaceAllString(out.String(), " (why)")
	want := `Before the semester
  allowed  root appoints ann as assistant and eva as examiner
  allowed  ann sets up a sheet, and a group with tina as its tutor
  refused  tina makes herself assistant (why)
Registration
  allowed  sam registers for the exercise
  refused  sam joins the group too early (why)
  allowed  ann opens registration
  allowed  sam joins the group
  refused  sam signs eve up too (why)
Homework
  allowed  tina gives sam 17 points
  refused  sam makes that 20 (why)
  allowed  sam looks at his points: map[s1:[17]]
  refused  eve looks at sam's points (why)
  allowed  eve looks at the group: day [Monday], members withheld: true
The exam
  refused  eve registers for the closed exam (why)
  allowed  eva enters sam, and grades him
  refused  sam looks at his grade too early (why)
  allowed  eva publishes the results
  allowed  sam looks at his grade: [1.3]
  refused  tina looks at sam's grade (why)
`
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}
