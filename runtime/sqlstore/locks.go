package sqlstore

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"time"
)

// On PostgreSQL a commit holds an advisory lock on the name of each object that it has read or written, which also
// covers rows that are absent. A lock is a hash with one more bit, set if it is exclusive. Readers of an object share
// theirs. With an index it is the writers who share, since they do not conflict.
const (
	exclusive = 1
	// wholeStore is shared by every commit, so that one that needs too many locks can take it instead of them.
	wholeStore = 0
	// maxLocks keeps a pool of connections within the server's table of locks, at its default size.
	maxLocks = 256
	// maxConflicts is how often a transaction loses before it locks the whole store. It gets that far
	// if each attempt needs other locks than the last.
	maxConflicts = 6
)

func lockOn(name string) int64 {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return int64(hash.Sum64()>>1) &^ exclusive
}

func (o *object) lock() int64 {
	if o.next != nil || o.index && o.loaded {
		return lockOn(o.name) | exclusive
	}
	return lockOn(o.name)
}

// locks returns the transaction's locks and some more, in the one order in which all take them.
func (t *tx) locks(more ...int64) []int64 {
	locks := append([]int64{wholeStore}, more...)
	for _, o := range t.objects {
		if o.loaded || o.edits != nil {
			locks = append(locks, o.lock())
		}
	}
	// Of two locks on one name, the exclusive one comes first and stays.
	slices.SortFunc(locks, func(a, b int64) int { return cmp.Compare(a^exclusive, b^exclusive) })
	locks = slices.CompactFunc(locks, func(a, b int64) bool { return a|exclusive == b|exclusive })
	if len(locks) > maxLocks || locks[0] == wholeStore|exclusive {
		return []int64{wholeStore | exclusive}
	}
	return locks
}

// holds reports whether the transaction has had the lock on an object since before its snapshot.
func (t *tx) holds(o *object) bool {
	return t.locked && (slices.Contains(t.link.Locks, wholeStore|exclusive) || slices.Contains(t.link.Locks, o.lock()))
}

// eachLock returns a query that calls one of the functions pg_advisory_* on each lock of an array.
// The id of a table keeps the stores in one database apart.
func eachLock(function, array string) string {
	return fmt.Sprintf(`SELECT CASE l & 1 WHEN 1 THEN pg_advisory_%[1]s(k) ELSE pg_advisory_%[1]s_shared(k) END
		FROM (SELECT l, (l >> 1) # ('acgen_store'::regclass::oid::bigint << 30) AS k FROM unnest(%s) l) locks;`, function, array)
}

// lockFirst returns statements that leave a transaction with the locks, and with a snapshot that is younger than they.
// The statement that waits for them has fixed a snapshot already, so the session carries them into a second transaction.
func lockFirst(locks []int64, lease time.Duration) string {
	array := "ARRAY" + strings.ReplaceAll(fmt.Sprint(locks), " ", ",") + "::bigint[]"
	return eachLock("xact_lock", array) + eachLock("lock", array) + `COMMIT AND CHAIN;` +
		eachLock("xact_lock", array) + eachLock("unlock", array) + limits(lease) + fmt.Sprintf(`SET LOCAL lock_timeout = %d;`, lease.Milliseconds())
}

// limits has the server end the transaction of a process that is too frozen to end its own lease.
func limits(lease time.Duration) string {
	return fmt.Sprintf(`SET LOCAL idle_in_transaction_session_timeout = %d;`, (lease + time.Second).Milliseconds())
}
