package codegen_test

import (
	"strings"
	"testing"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

func TestPackageMustHaveAName(t *testing.T) {
	policy, err := lang.Load("p.acp", []byte("policy p"))
	if err != nil {
		t.Fatal(err)
	}
	for name, valid := range map[string]bool{"rules": true, "_": false, "my-rules": false, "func": false} {
		files, err := codegen.Generate(policy, codegen.Options{Package: name})
		if (err == nil) != valid || valid && !strings.Contains(string(files[0].Content), "\npackage "+name+"\n") {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	for _, name := range []string{"init", "documentation"} {
		if content := generate(t, "p.acp", "policy "+name)[0].Content; !strings.Contains(string(content), "\npackage "+name+"policy\n") {
			t.Errorf("policy %s gives a package that cannot be imported", name)
		}
	}
}

// A file that passes for generated may be overwritten.
func TestOnlyTheWholeHeaderMarksAFileAsGenerated(t *testing.T) {
	header, _, _ := strings.Cut(string(generate(t, "p.acp", "policy p")[0].Content), "\n")
	for line, want := range map[string]bool{header: true, header[1:]: false, header[:len(header)-1]: false, "package p": false} {
		if _, got := codegen.Origin([]byte(line + "\n")); got != want {
			t.Errorf("%q: got %t", line, got)
		}
	}
}
