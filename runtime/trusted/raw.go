// Package trusted holds an operator's calls. They ask no rule, so keep them out of reach of anything that serves users.
// Each takes the runtime's client, which is the field Client of a generated one. Package bulk has more of them.
package trusted

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/raw"
)

// Raw is how package bulk reaches the runtime's insides. It is of no use to an application, since what fn is given
// has no public type and changes between releases.
func Raw[C any](ctx context.Context, client *runtime.Client[C], writes bool, fn func(tx any) error) error {
	return raw.Run(ctx, client, writes, func(tx *raw.Tx) error { return fn(tx) })
}
