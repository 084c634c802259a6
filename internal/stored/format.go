package stored

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// This file reads the keys of an SQL store's rows back, which the runtime never has to.
// docs/maintainers/storage.md describes them, and runtime/internal/layout makes them.

// What a policy's bucket is prefixed with.
const (
	lives      = "life:"
	data       = "data:"
	roles      = "perm:"
	exclusives = "excl:"
	holders    = "hold:"
	userRoles  = "user:"
	catalogues = "list:"
	referrers  = "refs:"
)

// noRoles is what a row of roles holds after the last is revoked.
const noRoles = "1"

func join(text string) string { return strconv.Itoa(len(text)) + ":" + text + "," }

// Cut splits a key that starts with a text and its length, such as that of an object and a user.
// It returns "" for both if the key does not.
func Cut(key string) (text, rest string) {
	digits, rest, _ := strings.Cut(key, ":")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n >= len(rest) {
		return "", ""
	}
	return rest[:n], rest[n+1:]
}

// owner returns, without its type, the application's object that a row is wholly about, or else that one
// element of it is about. The key is "" if there is none, as for the stamps, the catalogues and the graves.
func owner(row crdt.Object, element string) crdt.Object {
	prefix, bucket := row.Bucket[:len(data)], row.Bucket[len(data):]
	switch first, rest := Cut(row.Key); {
	case prefix == lives, prefix == data:
		element = row.Key
	case prefix == roles, prefix == holders:
		element = first
	case prefix == userRoles:
		_, element, _ = strings.Cut(element, " ")
	case first == "", prefix == catalogues && !strings.HasPrefix(rest, join("scopes")):
		element = ""
	}
	return crdt.Object{Bucket: bucket, Key: element}
}

// vacant reports whether a row means the same as none.
func vacant(row crdt.Object, v *crdt.Value) bool {
	return v.Empty() || v.Type == crdt.Register && slices.Equal(v.Strings, []string{""}) ||
		strings.HasPrefix(row.Bucket, roles) && slices.Equal(v.Strings, []string{noRoles})
}
