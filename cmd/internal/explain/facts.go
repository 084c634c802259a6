package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// facts writes what was read, object by object.
func (w *writer) facts(user string, facts []eval.Fact) {
	var objects []string
	for _, f := range facts {
		if object := spell.Object(f.Place); !slices.Contains(objects, object) {
			objects = append(objects, object)
		}
	}
	if len(objects) > 0 {
		w.WriteString("\nObjects read:\n")
	}
	for _, object := range objects {
		fmt.Fprintf(w, "  %s\n", object)
		for _, f := range facts {
			if spell.Object(f.Place) == object {
				fmt.Fprintf(w, "    %s\n", fact(user, f))
			}
		}
	}
}

func fact(user string, f eval.Fact) string {
	if f.Role != nil {
		return fmt.Sprintf([...]string{
			eval.False: "%q does not hold %s", eval.Unknown: "%[2]s is contested for %[1]q", eval.True: "%q holds %s",
		}[f.Held], user, f.Role.Name)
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
