package layout

import (
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// IsStanding reports whether a stored object comes from Permissions or Exclusives.
func IsStanding(stored crdt.Object) bool {
	return strings.HasPrefix(stored.Bucket, permissionsPrefix) || strings.HasPrefix(stored.Bucket, exclusivesPrefix)
}
