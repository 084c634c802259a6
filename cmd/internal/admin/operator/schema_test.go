package operator

import (
	"cmp"
	"fmt"
	"os"
	"testing"

	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/golden/code/shelf"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// spellDeclaration leaves out what cannot be compared, and what only the rules use.
func spellDeclaration(d runtime.Declaration) string {
	var within []string
	for _, c := range d.Within {
		within = append(within, fmt.Sprint(c.Definition.Declaration().Name, c.IDs))
	}
	var registers [][]string
	for _, parent := range d.Parents {
		registers = append(registers, parent.Registers)
	}
	stored := map[string]string{}
	for _, role := range d.Roles {
		stored[role] = cmp.Or(d.StoredAs[role], role)
	}
	data := spellShape(d.Data)
	d.Within, d.Parents, d.Layers, d.Data, d.StoredAs = nil, nil, nil, runtime.Shape{}, stored
	return fmt.Sprintf("%+v %s %q %q", d, data, within, registers)
}

func spellShape(s runtime.Shape) string {
	text := fmt.Sprintf("(%s %s %s %t", s.Name, cmp.Or(s.Key, s.Name), s.Type, s.OfInt)
	if s.Entry != nil {
		text += " of " + spellShape(*s.Entry)
	}
	for _, field := range s.Fields {
		text += spellShape(field)
	}
	return text + ")"
}

func TestDeclarationsAreThoseOfGeneratedCode(t *testing.T) {
	for name, generated := range map[string]*runtime.Schema{"drive": drive.DecisionProcedure{}.Schema(), "shelf": shelf.DecisionProcedure{}.Schema()} {
		source, err := os.ReadFile("../../../../golden/code/" + name + "/" + name + ".acp")
		storetest.Must(t, err)
		policy, err := lang.Load(name, source)
		storetest.Must(t, err)
		for o, definition := range define(policy, func(*runtime.Declaration) {}).definitions {
			// A key template is itself a key that fits it.
			want := spellDeclaration(generated.Match(crdt.Object{Bucket: policy.Bucket, Key: o.Key}).Declaration())
			if got := spellDeclaration(definition.Declaration()); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
	}
}
