package layout

import (
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// LifeOfHolders returns the Life of the object that a shard of Holders is about. It reports whether stored is such a shard.
func LifeOfHolders(stored crdt.Object) (crdt.Object, bool) {
	bucket, ok := strings.CutPrefix(stored.Bucket, holdersPrefix)
	_, key, _ := strings.Cut(stored.Key[:max(0, strings.LastIndex(stored.Key, ","))], ":")
	return Life(crdt.Object{Bucket: bucket, Key: key}), ok
}
