package explain

import (
	"fmt"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// maxObjects is how many of the objects that were read are listed.
const maxObjects = 100

func (w *writer) context(fields []*lang.GivenContext) {
	if len(fields) > 0 {
		w.WriteString("\nContext:\n")
	}
	for _, given := range fields {
		fmt.Fprintf(w, "  %s\n", strings.TrimPrefix(spell.Step(given), "given "))
	}
}

// facts writes what was read, object by object.
func (w *writer) facts(x eval.Explanation) {
	var objects []string
	lines := map[string][]string{}
	add := func(place lang.Place, line string) {
		object := spell.Object(place)
		if lines[object] == nil {
			objects = append(objects, object)
		}
		lines[object] = append(lines[object], line)
	}
	for _, place := range x.NotLive {
		add(place, "it is not live, so all behind it is unknown")
	}
	for _, f := range x.Facts {
		add(f.Place, fact(f))
	}
	if len(objects) > 0 {
		w.WriteString("\nObjects read:\n")
	}
	for _, object := range objects[:min(len(objects), maxObjects)] {
		fmt.Fprintf(w, "  %s\n    %s\n", object, strings.Join(lines[object], "\n    "))
	}
	if len(objects) > maxObjects {
		fmt.Fprintf(w, "  and %d more\n", len(objects)-maxObjects)
	}
}

func fact(f eval.Fact) string {
	if f.Role != nil {
		return fmt.Sprintf([...]string{
			eval.False: "%q does not hold %s", eval.Unknown: "%[2]s is contested for %[1]q", eval.True: "%q holds %s",
		}[f.Held], f.User, f.Role.Name)
	}
	name := strings.TrimPrefix(strings.TrimPrefix(spell.Place(f.Place), spell.Object(f.Place)), ".")
	if name == "" {
		name = "it"
	}
	given := &lang.GivenData{Place: f.Place, Strings: f.Value.Strings, Enabled: f.Value.Enabled, Count: f.Value.Count}
	switch t := f.Node.Type; {
	case t.IsRegister() && f.Value.Empty():
		return name + " is unset"
	case t.IsMap():
		for _, entry := range f.Value.Entries {
			if !entry.Value.Empty() {
				given.Strings = append(given.Strings, entry.Key)
			}
		}
		return name + " has the keys " + spell.Data(given)
	}
	return name + " = " + spell.Data(given)
}
