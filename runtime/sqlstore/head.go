package sqlstore

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime"
)

// head says which store a snapshot is of, and how recent it is.
type head struct {
	// id is random, so that the clocks of different stores are never taken for each other.
	id string
	// commits is the highest number of a commit.
	commits uint64
}

func (h head) clock() runtime.Clock { return runtime.Clock{h.id: h.commits} }

func (h head) covers(clock runtime.Clock) error {
	if h.id == "" {
		return errors.New("table acgen_store is empty")
	}
	for id, commits := range clock {
		switch {
		case id != h.id && commits > 0:
			return fmt.Errorf("the clock %q comes from another store than %q: start with a new client",
				slices.Sorted(maps.Keys(clock)), h.id)
		case commits > h.commits:
			return fmt.Errorf("the client has seen commit %d, but the database ends at commit %d: "+
				"it is a replica that lags, or it was restored from a backup and needs a new client", commits, h.commits)
		}
	}
	return nil
}

// checkVersion is asked by every transaction, which thereby notices an upgrade by another process.
func checkVersion(found, known int) error {
	switch {
	case found > known:
		return fmt.Errorf("%w: they are of version %d, and this program reads version %d", ErrNewerVersion, found, known)
	case found < known:
		return fmt.Errorf("the tables are back at version %d, as if restored from a backup: open the store again", found)
	}
	return nil
}
