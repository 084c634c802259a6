package doctest

import (
	"reflect"
	"testing"
)

func TestParse(t *testing.T) {
	got := Parse([]byte("# The `acgen` tool: größer?\n\n| a |\n|---|\n| [x](x.md#y) `[no](no.md)` |\n\n" +
		"## Again\n## Again\n\n- item\n\n  ```go\n  # not a heading\n  ```\n\n![z][z]\n\n[z]: z.png\n"))
	want := Page{
		Blocks:  []Block{{Language: "go", Text: "# not a heading\n", Section: "again-1", Line: 13}},
		Links:   []string{"x.md#y", "z.png"},
		Anchors: map[string]bool{"the-acgen-tool-größer": true, "again": true, "again-1": true},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}
