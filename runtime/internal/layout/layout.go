// Package layout says where and how data and permissions are stored. docs/maintainers/storage.md describes it;
// whatever a release has written must stay readable.
package layout

import (
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// No prefix starts another, so no bucket name that a caller picks can lead from one side to another.
// The module's internal/stored lists them too, to purge what lies under them.
const (
	dataPrefix        = "data:"
	permissionsPrefix = "perm:"
	exclusivesPrefix  = "excl:"
	lifePrefix        = "life:"
	holdersPrefix     = "hold:"
	rolesPrefix       = "user:"
	cataloguePrefix   = "list:"
	referrersPrefix   = "refs:"
)

// Data returns where an application's object is stored.
func Data(object crdt.Object) crdt.Object {
	object.Bucket = dataPrefix + object.Bucket
	return object
}

// Permissions returns the register that holds a user's roles on an object.
func Permissions(object crdt.Object, user string) crdt.Object {
	key := strconv.Itoa(len(object.Key)) + ":" + object.Key + "," + user // Join(object.Key) + user, in one piece
	return crdt.Object{Bucket: permissionsPrefix + object.Bucket, Key: key, Type: crdt.MVRegister}
}

// Exclusives returns the set of the keys, all of one pattern, on which a user has an exclusive role.
// It exists because Antidote cannot list keys.
func Exclusives(bucket, pattern, role, user string) crdt.Object {
	return crdt.Object{Bucket: exclusivesPrefix + bucket, Key: Join(pattern) + Join(role) + user, Type: crdt.Set}
}

// IsStanding reports whether a stored object comes from Permissions or Exclusives.
func IsStanding(stored crdt.Object) bool {
	return strings.HasPrefix(stored.Bucket, permissionsPrefix) || strings.HasPrefix(stored.Bucket, exclusivesPrefix)
}

// Join writes texts so that no other texts give the same.
func Join(texts ...string) (joined string) {
	for _, s := range texts {
		joined += strconv.Itoa(len(s)) + ":" + s + ","
	}
	return joined
}
