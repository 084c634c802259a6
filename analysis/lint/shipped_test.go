package lint

import (
	"path/filepath"
	"regexp"
	"testing"
)

var specInPage = regexp.MustCompile("(?s)```acp\n((?://[^\n]*\n)*policy .*?)```")

// People copy these specs, so each must pass `check --strict`.
func TestShippedSpecsHaveNoOpenWarnings(t *testing.T) {
	for _, pattern := range []string{"specs/*.acp", "examples/*/*.acp", "cmd/internal/cli/*.acp", "*.md", "docs/*.md"} {
		files, _ := filepath.Glob(filepath.Join("../..", pattern))
		checked := 0
		for _, file := range files {
			specs := []string{read(t, file)}
			if filepath.Ext(file) == ".md" {
				specs = each(specInPage.FindAllString(specs[0], -1), func(block string) string { return specInPage.ReplaceAllString(block, "$1") })
			}
			for _, src := range specs {
				checked++
				for _, d := range Check(load(t, src)) {
					t.Errorf("%s, line %d of its spec: %s [%s]", file, d.Pos.Line, d.Message, d.Code)
				}
			}
		}
		if checked == 0 {
			t.Errorf("%s holds no spec", pattern)
		}
	}
}
