package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/route"
)

// Declaration describes a type of object to Define.
type Declaration struct {
	Name   string
	Bucket string
	// Key is a template such as "exercise/{exercise}".
	Key  string
	Data Shape
	// Roles are the permissions that users can hold on such an object.
	Roles []string
	// Exclusive are those of the Roles that a user may hold on only one object of this type.
	Exclusive []string
	// Restrictive are those of the Roles that can take access away, such as a ban. Granting one writes
	// even if the user has it already, so that a concurrent revoke does not lift it.
	Restrictive []string
	// Bans are those of the Restrictive roles that never give access. Offboarding leaves them in place.
	Bans []string
	// StoredAs gives the name that a role is stored under, where that is not its own.
	StoredAs map[string]string
	// Created has the runtime make the last id, in Tx.Create, which also gives the acting user the Creator roles.
	Created bool
	Creator []string
	// Within holds the created objects that must be live for any request on this one.
	Within []Container
	// Actions are the application's own verbs, for Tx.Require.
	Actions []string
	// Layers, if set, returns all the layers above an object, indirect ones included.
	Layers func(self *Layer) []*Layer
	// Parents are the layers of the object's own type, which Layers leaves out. No assignment may close a loop of them.
	Parents []Parent
}

// Container is a created object that another lies within. Each of its IDs is an id of the other, or a constant.
type Container struct {
	Definition *LayerDefinition
	IDs        []route.Link
}

// LayerDefinition is a type of object: its key, its data, its roles and the layers above it.
// A request that does not fit it is malformed.
type LayerDefinition struct {
	name, bucket, pattern string
	key                   *keys.Template
	root                  *node
	roles, exclusive      []string
	declaration           Declaration

	schema *Schema
	index  int
	// indexed holds the fields that the schema's routes follow backwards.
	indexed []*indexedField
}

// Define returns a type of object. Like regexp.MustCompile, it is meant for package variables,
// and panics on a faulty declaration.
func Define(d Declaration) *LayerDefinition {
	def, err := define(d)
	if err != nil {
		panic(fmt.Sprintf("runtime.Define(%q): %v", d.Name, err))
	}
	return def
}

func define(d Declaration) (*LayerDefinition, error) {
	key, err := keys.Parse(d.Key)
	if err != nil {
		return nil, err
	}
	root, err := compileShape(d.Data, "", true, 0)
	if err != nil {
		return nil, err
	}
	def := &LayerDefinition{
		name: d.Name, bucket: d.Bucket, pattern: key.Pattern(), key: key, root: root,
		roles: slices.Compact(slices.Sorted(slices.Values(d.Roles))), exclusive: slices.Clone(d.Exclusive), declaration: d,
	}
	return def, errors.Join(def.checkRoles(), def.checkLife())
}

func (d *LayerDefinition) checkRoles() error {
	taken := map[string]bool{}
	for _, role := range d.roles {
		stored := d.storedName(role)
		if !layout.ValidRole(role) || !layout.ValidRole(stored) {
			return fmt.Errorf("role %q is empty or has a space or a ?", role)
		}
		if taken[stored] {
			return fmt.Errorf("two roles are stored under %q", stored)
		}
		taken[stored] = true
	}
	declared := d.declaration
	for _, role := range slices.Concat(declared.Exclusive, declared.Restrictive, declared.Bans, declared.Creator) {
		if !contains(d.roles, role) {
			return fmt.Errorf("%q is not among the roles", role)
		}
	}
	return nil
}

func (d *LayerDefinition) checkLife() error {
	if d.declaration.Created && d.key.IDs() == 0 {
		return errors.New("a created object needs an id")
	}
	for _, c := range d.declaration.Within {
		if c.Definition == nil || len(c.IDs) != c.Definition.key.IDs() || slices.ContainsFunc(c.IDs, func(id route.Link) bool {
			return (id.Kind != route.Constant || id.Text == "") && (id.Kind != route.ID || id.Index < 0 || id.Index >= d.key.IDs())
		}) {
			return errors.New("the ids of a container do not fit")
		}
	}
	return nil
}

func (d *LayerDefinition) storedName(role string) string {
	return cmp.Or(d.declaration.StoredAs[role], role)
}

// Declaration returns what d was defined from. The caller must not change it.
func (d *LayerDefinition) Declaration() Declaration { return d.declaration }

// Object returns the object with the given ids. If one is empty or missing, the result has no type,
// and every request about it is malformed.
func (d *LayerDefinition) Object(ids ...string) crdt.Object {
	key, ok := d.key.Key(ids)
	object := crdt.Object{Bucket: d.bucket, Key: key}
	if ok {
		object.Type = d.root.key.Type
	}
	return object
}

// IDs returns the ids in an object's key, if the object is of this type.
func (d *LayerDefinition) IDs(object crdt.Object) ([]string, bool) {
	if object.Bucket != d.bucket {
		return nil, false
	}
	return d.key.Split(object.Key)
}
