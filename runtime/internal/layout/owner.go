package layout

import (
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Graves holds the keys of the destroyed objects of one pattern, which Antidote could not find otherwise.
// It is split by that key.
func Graves(bucket, pattern string) Index {
	return Index{cataloguePrefix + bucket, Join(pattern, "destroyed"), 256}
}

// OwnBuckets returns the stored buckets in which the objects of a policy's bucket have keys of their own.
func OwnBuckets(b string) []string {
	return []string{lifePrefix + b, dataPrefix + b, permissionsPrefix + b}
}

// ErasableBuckets returns all the stored buckets but that of the lives.
func ErasableBuckets(b string) []string {
	return append(OwnBuckets(b)[1:], exclusivesPrefix+b, holdersPrefix+b, rolesPrefix+b, cataloguePrefix+b, referrersPrefix+b)
}

// Cut takes the first text off what Join has made. It returns "" for both if there is none.
func Cut(joined string) (text, rest string) {
	digits, rest, _ := strings.Cut(joined, ":")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n >= len(rest) {
		return "", ""
	}
	return rest[:n], rest[n+1:]
}

// Owner returns, without its type, the application's object that a stored object is wholly about, or else that one
// element of it is about. The key is "" if there is none, as for the stamps, the catalogues and the graves.
func Owner(stored crdt.Object, element string) crdt.Object {
	prefix, bucket, _ := strings.Cut(stored.Bucket, ":")
	switch first, rest := Cut(stored.Key); {
	case prefix+":" == lifePrefix, prefix+":" == dataPrefix:
		element = stored.Key
	case prefix+":" == permissionsPrefix, prefix+":" == holdersPrefix:
		element = first
	case prefix+":" == rolesPrefix:
		_, element = SplitRoleEntry(element)
	case first == "", prefix+":" == cataloguePrefix && !strings.HasPrefix(rest, Join("scopes")):
		element = ""
	}
	return crdt.Object{Bucket: bucket, Key: element}
}

// Vacant reports whether a stored value means the same as none.
func Vacant(stored crdt.Object, v *crdt.Value) bool {
	return v.Empty() || v.Type == crdt.Register && slices.Equal(v.Strings, []string{""}) ||
		strings.HasPrefix(stored.Bucket, permissionsPrefix) && slices.Equal(v.Strings, []string{rolesVersion})
}
