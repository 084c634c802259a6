package spectest_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/acgregate/acgen/analysis/spectest"
	"github.com/acgregate/acgen/lang"
)

func TestPublicModelsGiveTheirPublishedAnswers(t *testing.T) {
	files, _ := filepath.Glob("testdata/models/*.acp")
	if len(files) == 0 {
		t.Fatal("no models")
	}
	for _, file := range files {
		src, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		policy, err := lang.Load(file, src)
		if err != nil {
			t.Fatal(err)
		}
		if len(policy.Tests) == 0 || policy.Tests[0].Name != "the published answers" {
			t.Errorf("%s does not start with the published answers", file)
		}
		for _, failure := range spectest.Run(policy).Failures {
			t.Errorf("%s:%d: %s does not hold", file, failure.Expect.Pos.Line, failure.Expect.Text)
		}
	}
}
