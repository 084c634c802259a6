package bulk

import (
	"cmp"
	"slices"
	"strings"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/route"
)

// objectType is a type of object, with what follows from its declaration.
type objectType struct {
	runtime.Declaration
	definition *runtime.LayerDefinition
	// idNames are those in the key template.
	idNames []string
	// storedName and specName lead from one name of a role to the other.
	storedName, specName map[string]string
	// fixedBy is set for an ordinary type that takes all its ids from a container, such as the settings of a space.
	// It says where among the container's ids each one is. The container's type lists this one in fixes.
	fixedBy []int
	fixes   []*objectType
}

// objectTypes holds a spec's types by name.
type objectTypes map[string]*objectType

func (all objectTypes) of(definition *runtime.LayerDefinition) *objectType {
	return all[definition.Declaration().Name]
}

func typesOf(tx *stored.Tx) objectTypes {
	_, definitions := tx.Schema()
	all := objectTypes{}
	for _, definition := range definitions {
		t := &objectType{Declaration: definition.Declaration(), definition: definition, storedName: map[string]string{}, specName: map[string]string{}}
		for _, role := range t.Roles {
			key := cmp.Or(t.StoredAs[role], role)
			t.storedName[role], t.specName[key] = key, role
		}
		for _, part := range strings.Split(t.Key, "{")[1:] {
			name, _, _ := strings.Cut(part, "}")
			t.idNames = append(t.idNames, name)
		}
		all[t.Name] = t
	}
	for _, definition := range definitions {
		all.of(definition).findFixer(all)
	}
	return all
}

func (t *objectType) findFixer(all objectTypes) {
	for _, c := range t.Within {
		var places []int
		for i := range t.idNames {
			places = append(places, slices.IndexFunc(c.IDs, func(link route.Link) bool { return link.Kind == route.ID && link.Index == i }))
		}
		if outer := all.of(c.Definition); !t.Created && places != nil && !slices.Contains(places, -1) && outer != nil {
			t.fixedBy, outer.fixes = places, append(outer.fixes, t)
			return
		}
	}
}

// within returns the one object that the container with these ids fixes.
func (t *objectType) within(outer []string) crdt.Object {
	ids := make([]string, len(t.fixedBy))
	for i, place := range t.fixedBy {
		ids[i] = outer[place]
	}
	return t.definition.Object(ids...)
}
