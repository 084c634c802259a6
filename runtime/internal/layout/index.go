package layout

import (
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// The elements of a Life set. Nothing ever leaves it, so Destroyed wins over whatever is concurrent.
const (
	Created   = "created"
	Destroyed = "destroyed"
)

// CreatedOnce is the element for a creation that must not merge with another of the same id. The token is random.
func CreatedOnce(token string) string { return Created + " " + token }

// Live reports whether the elements of a Life set show one creation and nothing else.
func Live(life []string) bool {
	return len(life) == 1 && (life[0] == Created || strings.HasPrefix(life[0], Created+" "))
}

// Life returns the set that says whether an object has been created and destroyed.
func Life(object crdt.Object) crdt.Object { return set(lifePrefix+object.Bucket, object.Key) }

// IsLife reports whether a stored object comes from Life.
func IsLife(stored crdt.Object) bool { return strings.HasPrefix(stored.Bucket, lifePrefix) }

func set(bucket, key string) crdt.Object {
	return crdt.Object{Bucket: bucket, Key: key, Type: crdt.Set}
}

// Index is an add-wins set that is split into shards, so that unrelated writes seldom conflict.
type Index struct {
	bucket, key string
	shards      uint32
}

// Shard returns the set for the entries about one user, key or id.
func (x Index) Shard(about string) crdt.Object {
	return x.shard(crc32.ChecksumIEEE([]byte(about)) % x.shards)
}

// Shards returns all the sets.
func (x Index) Shards() []crdt.Object {
	all := make([]crdt.Object, x.shards)
	for i := range x.shards {
		all[i] = x.shard(i)
	}
	return all
}

func (x Index) shard(i uint32) crdt.Object { return set(x.bucket, x.key+strconv.Itoa(int(i))) }

// Holders lists the users who have a role on an object. It is split by user.
func Holders(object crdt.Object) Index {
	return Index{holdersPrefix + object.Bucket, Join(object.Key), 64}
}

// RolesOf holds a RoleEntry for each role that a user has on objects of one pattern. It is split by the object's key.
func RolesOf(bucket, pattern, user string) Index {
	return Index{rolesPrefix + bucket, Join(pattern) + Join(user), 8}
}

// RoleEntry returns the entry of RolesOf for a stored role on the object with a key.
func RoleEntry(role, key string) string { return role + " " + key }

// SplitRoleEntry undoes RoleEntry.
func SplitRoleEntry(entry string) (role, key string) {
	role, key, _ = strings.Cut(entry, " ")
	return role, key
}

// Catalogue lists the last ids of the live objects whose other ids are scope. It is split by that id.
func Catalogue(bucket, pattern string, scope []string) Index {
	x := Index{cataloguePrefix + bucket, Join(pattern, "ids") + Join(scope...), 16}
	if len(scope) == 0 {
		// One catalogue then holds every object of the type.
		x.shards = 256
	}
	return x
}

// Graves holds the keys of the destroyed objects of one pattern, which Antidote could not find otherwise.
// It is split by that key.
func Graves(bucket, pattern string) Index {
	return Index{cataloguePrefix + bucket, Join(pattern, "destroyed"), 256}
}

// Scopes holds, for each scope that has a Catalogue, a key of that pattern whose last id is AnyID. It is split by that key.
func Scopes(bucket, pattern string) Index {
	return Index{cataloguePrefix + bucket, Join(pattern, "scopes"), 64}
}

// ScopeMark returns a set that holds a scope's key once Scopes does. It lets a create tell without reading an index.
func ScopeMark(bucket, pattern, scope string) crdt.Object {
	return crdt.Object{Bucket: cataloguePrefix + bucket, Key: Join(pattern, "scopes", scope), Type: crdt.RWSet}
}

// AnyID stands in a key for a last id that does not matter.
const AnyID = "*"

// Referrers returns the set of the keys, all of one pattern, whose field holds a value. Field comes from FieldName.
func Referrers(bucket, field, value string) crdt.Object {
	return set(referrersPrefix+bucket, Join(field)+value)
}

// FieldName names a field by what is stored of it, which is the same after a rename.
func FieldName(pattern string, path []crdt.MapKey) string {
	name := Join(pattern)
	for _, key := range path {
		name += Join(key.Key, key.Type.String())
	}
	return name
}

// Stamps returns the set that says which indexes the writers to a bucket have kept.
func Stamps(bucket string) crdt.Object { return set(referrersPrefix+bucket, "stamps") }

// A stamp with one of these after it says that a build of its indexes has begun, or has ended.
const (
	BuildingMark = " building"
	BuiltMark    = " built"
)

// IsIndex reports whether a stored object is a set of index entries, which an SQL store keeps as one row each.
// What it says of an object is part of that store's format.
func IsIndex(stored crdt.Object) bool {
	switch stored.Bucket[:min(len(stored.Bucket), len(holdersPrefix))] {
	case holdersPrefix, rolesPrefix, cataloguePrefix:
		return stored.Type == crdt.Set
	case referrersPrefix:
		return stored.Type == crdt.Set && stored.Key != Stamps("").Key
	}
	return false
}
