package typed

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime"
)

// Roles is what one user has on one object.
type Roles[R fmt.Stringer] struct {
	// Held are the roles that all concurrent assignments agree on.
	Held []R
	// Contested are those that only some give. They open nothing, and lift no ban.
	Contested []R
}

// Grant gives user a role on the object r.
func Grant[R fmt.Stringer](r Ref, role R, user string) error {
	return r.tx.Grant(r.at.Object, role.String(), user)
}

// Revoke takes a role on the object r from user.
func Revoke[R fmt.Stringer](r Ref, role R, user string) error {
	return r.tx.Revoke(r.at.Object, role.String(), user)
}

// SetRoles leaves user with exactly the given roles on the object r.
func SetRoles[R fmt.Stringer](r Ref, user string, roles []R) error {
	names := make([]string, len(roles))
	for i, role := range roles {
		names[i] = role.String()
	}
	return r.tx.SetRoles(r.at.Object, user, names...)
}

// Inspect returns which of the declared roles user has on the object r.
func Inspect[R fmt.Stringer](r Ref, user string, declared ...R) (Roles[R], error) {
	found, err := r.tx.Inspect(r.at.Object, user)
	return rolesIn(found, declared), err
}

func rolesIn[R fmt.Stringer](found runtime.Permissions, declared []R) (roles Roles[R]) {
	for _, role := range declared {
		if slices.Contains(found.Held, role.String()) {
			roles.Held = append(roles.Held, role)
		} else if slices.Contains(found.Contested, role.String()) {
			roles.Contested = append(roles.Contested, role)
		}
	}
	return roles
}
