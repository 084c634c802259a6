package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/shape"
	"github.com/acgregate/acgen/runtime/route"
)

// Type is a type of object. The fields mean what they do in a runtime.Declaration.
type Type struct {
	Name, Bucket, Pattern                                 string
	Key                                                   *keys.Template
	Data                                                  *shape.Node
	Roles, Exclusive, Restrictive, Bans, Creator, Shields []string
	StoredAs                                              map[string]string
	Created                                               bool
	Within                                                []Container
	// Indexed holds the fields that listings follow backwards.
	Indexed []*Field
	// The stamps stand for the indexes that the type's schema keeps, and Listing is set if that has a created type.
	Stamp, BasicStamp string
	Listing           bool
}

// Container is a created object that another lies within.
type Container struct {
	Type *Type
	IDs  []route.Link
}

// Complete adds the key template and the data to what has been declared, sorts the roles, and checks it all.
func (t *Type) Complete(key string, data *shape.Node) (err error) {
	if t.Key, err = keys.Parse(key); err != nil {
		return err
	}
	t.Pattern, t.Data, t.Roles = t.Key.Pattern(), data, slices.Compact(slices.Sorted(slices.Values(t.Roles)))
	t.SetStamps(nil, nil)
	return errors.Join(t.checkRoles(), t.checkLife())
}

func (t *Type) checkRoles() error {
	taken := map[string]bool{}
	for _, role := range t.Roles {
		stored := t.StoredName(role)
		if !layout.ValidRole(role) || !layout.ValidRole(stored) {
			return fmt.Errorf("role %q is empty or has a space or a ?", role)
		}
		if taken[stored] {
			return fmt.Errorf("two roles are stored under %q", stored)
		}
		taken[stored] = true
	}
	for _, role := range slices.Concat(t.Exclusive, t.Restrictive, t.Bans, t.Creator, t.Shields) {
		if !slices.Contains(t.Roles, role) {
			return fmt.Errorf("%q is not among the roles", role)
		}
	}
	return nil
}

func (t *Type) checkLife() error {
	if t.Created && t.Key.IDs() == 0 {
		return errors.New("a created object needs an id")
	}
	for _, c := range t.Within {
		if c.Type == nil || len(c.IDs) != c.Type.Key.IDs() || slices.ContainsFunc(c.IDs, func(id route.Link) bool {
			return (id.Kind != route.Constant || id.Text == "") && (id.Kind != route.ID || id.Index < 0 || id.Index >= t.Key.IDs())
		}) {
			return errors.New("the ids of a container do not fit")
		}
	}
	return nil
}

// Object names the object with the given ids. If one is empty or missing, the result has no type.
func (t *Type) Object(ids []string) crdt.Object {
	key, ok := t.Key.Key(ids)
	object := crdt.Object{Bucket: t.Bucket, Key: key}
	if ok {
		object.Type = t.Data.Key.Type
	}
	return object
}

// StoredName returns the name that a role is stored under.
func (t *Type) StoredName(role string) string { return cmp.Or(t.StoredAs[role], role) }

// Mortal reports whether a request on such an object depends on anything being live.
func (t *Type) Mortal() bool { return t.Created || len(t.Within) > 0 }
