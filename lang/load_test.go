package lang_test

import (
	"flag"
	"os"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected files")

func TestCourseModel(t *testing.T) {
	const golden = "testdata/course.model"
	got := describe(load(t, string(course(t))))
	if *update {
		if err := os.WriteFile(golden, []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, _ := os.ReadFile(golden); got != string(want) {
		t.Errorf("the model differs from %s; run with -update and compare:\n%s", golden, got)
	}
}
