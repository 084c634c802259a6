package sqlstore

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime"
)

// On PostgreSQL commits that overlap can end out of order, so a copy of the database may have one number and lack a
// lower one. A clock therefore also names each of the latest commits. Clocks merge by the highest value of each key,
// so the key of a commit is the remainder of its number, which no other in a window has.
const window = 32

var recentKeys = func() (keys [window]string) {
	for i := range keys {
		keys[i] = recentPrefix + strconv.Itoa(i)
	}
	return keys
}()

const recentPrefix = "#"

// head says which store a snapshot is of, and how recent it is.
type head struct {
	// id is random, so that the clocks of different stores are never taken for each other.
	id string
	// commits is the highest number of a commit.
	commits uint64
	// recent has the latest numbers, each at its remainder. It is empty on SQLite, where commits take turns.
	recent [window]uint64
}

// parseHead takes the id, which on PostgreSQL is followed by the latest numbers, as in "sql/X,11,9".
func parseHead(text string, commits uint64) (h head) {
	h.id, text, _ = strings.Cut(text, ",")
	h.commits = commits
	for digits := range strings.SplitSeq(text, ",") {
		if number, err := strconv.ParseUint(digits, 10, 64); err == nil {
			h.add(number)
		}
	}
	return h
}

func (h *head) add(number uint64) {
	h.commits, h.recent[number%window] = max(h.commits, number), max(h.recent[number%window], number)
}

// clock gives the key of a skipped number the highest value that covers ignores, so that no key ever goes back.
func (h *head) clock() runtime.Clock {
	if h.recent == [window]uint64{} {
		return runtime.Clock{h.id: h.commits}
	}
	clock := make(runtime.Clock, 1+window)
	clock[h.id] = h.commits
	for i, number := range h.recent {
		if number = max(number, max(h.commits, window)-window); number > 0 {
			clock[recentKeys[i]] = number
		}
	}
	return clock
}

func (h *head) covers(clock runtime.Clock) (err error) {
	if h.id == "" {
		return errors.New("table acgen_store is empty")
	}
	for key, number := range clock {
		recent := strings.HasPrefix(key, recentPrefix)
		switch {
		case number > 0 && !recent && key != h.id:
			return fmt.Errorf("the clock comes from %q, another store than %q: start with a new client", key, h.id)
		case number > h.commits, recent && number+window > h.commits && number > h.recent[number%window]:
			err = fmt.Errorf("the client has seen commit %d, which the database lacks: "+
				"it is a replica that lags, or it was restored from a backup and needs a new client", number)
		}
	}
	return err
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
