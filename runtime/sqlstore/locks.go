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
	// These three come before all others. Every commit shares wholeStore, so that one can take it instead of too many
	// others. Whoever waits for it holds up all writers, so it first waits at the gate, which is shared by the
	// attempts that lock first, as they may last. And large lets one transaction at a time have many locks.
	gate, wholeStore, large = 0, 2, 4
	// manyLocks for each of a pool of connections, and maxLocks for one, fit the server's table of locks at its default size.
	manyLocks, maxLocks = 256, 2048
	// maxConflicts is how often a transaction loses before it locks the whole store. It gets that far
	// if each attempt needs other locks than the last.
	maxConflicts = 6
)

func lockOn(name string) int64 {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	return int64(hash.Sum64()>>1) &^ exclusive
}

// lockOnStatement comes before the locks on objects. An attempt that has lost in a statement does not know all of
// those yet, so it must not hold any while it waits for a rival who does the same.
func lockOnStatement(query string) int64 { return lockOn(query)>>24 | exclusive }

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
	switch locks = inOrder(locks); {
	case len(locks) > maxLocks || locksAll(t.link.Locks):
		return allLocks
	case len(locks) > manyLocks:
		return inOrder(append(locks, large|exclusive))
	}
	return locks
}

// inOrder keeps, of two locks on one name, the exclusive one.
func inOrder(locks []int64) []int64 {
	slices.SortFunc(locks, func(a, b int64) int { return cmp.Compare(a^exclusive, b^exclusive) })
	return slices.CompactFunc(locks, func(a, b int64) bool { return a|exclusive == b|exclusive })
}

var allLocks = []int64{gate | exclusive, wholeStore | exclusive}

func locksAll(locks []int64) bool { return slices.Contains(locks, wholeStore|exclusive) }

// holds reports whether the transaction has had the lock on an object since before its snapshot.
func (t *tx) holds(o *object) bool {
	return t.locked && (locksAll(t.link.Locks) || slices.Contains(t.link.Locks, o.lock()))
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

// limits has the server end the transaction of a process that is too frozen to end its own lease. The server
// does not count as idle while it is stuck in sending a long answer, which takes the second setting.
func limits(lease time.Duration) string {
	return fmt.Sprintf(`SET LOCAL idle_in_transaction_session_timeout = %d; SET LOCAL tcp_user_timeout = %[1]d;`, (lease + time.Second).Milliseconds())
}
