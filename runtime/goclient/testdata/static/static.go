// Package static must fail to compile on its last call, and only there.
package static

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/goclient"
)

type message struct{ goclient.Message }

type static interface {
	Read(...*message) (*message, error)
	Update(...*message) error
}

type interactive interface {
	static
	Commit() error
	Abort() error
}

func wrap(ctx context.Context, procedure runtime.DecisionProcedure[int], i interactive, s static) {
	goclient.Wrap(ctx, i, procedure, "ann", 0)
	goclient.Wrap(ctx, s, procedure, "ann", 0)
}
