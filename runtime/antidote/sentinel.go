package antidote

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
)

// A sentinel is an add-wins set, and there is one in each partition. A mark is one transaction that adds
// two elements to each, a stamp and a decoy, and then removes the decoy. After a restart, therefore:
//
//   - An empty sentinel is in a partition that has not begun to load.
//   - A decoy shows that the log was replayed newest first. Antidote reverses its log chunk by chunk, but
//     takes a whole transaction at its commit record, so no chunk's end can fall between add and remove.
//     Each decoy is unique, so no other mark, however concurrent or late, can remove it and hide the fault.
//   - Stamps of earlier runs show only that the partition has begun to load. A commit waits behind the
//     loading, so the stamp of the node's present run shows that it has finished.
//
// That leaves history that is loaded but hidden. Until a restarted node hears from all its peers, its
// snapshots leave out all that was written since they joined, perhaps the sentinels too. So a mark made among
// n data centres also writes the witnesses 2 to n. A node that knows of k must have no history for witness k+1.
const (
	stampPrefix = "run "
	decoyPrefix = "removed "
)

// sentinels returns, for each partition, the first of the keys "0", "1", ... that falls in it.
func sentinels(partitions int) []crdt.Object {
	objects := make([]crdt.Object, partitions)
	for key, left := 0, partitions; left > 0; key++ {
		o := crdt.Object{Bucket: wire.SentinelBucket, Key: strconv.Itoa(key), Type: crdt.Set}
		if slot := &objects[wire.PartitionOf(o, partitions)]; slot.Key == "" {
			*slot = o
			left--
		}
	}
	return objects
}

func witness(centres int, as crdt.Type) crdt.Object {
	return crdt.Object{Bucket: wire.SentinelBucket, Key: fmt.Sprintf("%d data centres", centres), Type: as}
}

// stampOf includes the number of data centres, so that a new peer leads to a new mark and its witness.
func stampOf(run string, centres int) string {
	return fmt.Sprintf("%s%s among %d", stampPrefix, run, centres)
}

func markOf(sentinels []crdt.Object, run string, centres int) (updates []crdt.Update) {
	stamp, decoy := stampOf(run, centres), decoyPrefix+rand.Text()
	for _, o := range sentinels {
		updates = append(updates, crdt.Update{Object: o, Op: crdt.Add{stamp, decoy}}, crdt.Update{Object: o, Op: crdt.Remove{decoy}})
	}
	for n := 2; n <= centres; n++ {
		updates = append(updates, crdt.Update{Object: witness(n, crdt.Set), Op: crdt.Add{"seen"}})
	}
	return updates
}

// A tally counts the sentinels that are in each state, and the node's other runs that have left a stamp.
type tally struct{ empty, garbled, unstamped, restarts int }

func tallyOf(values []crdt.Value, run string, centres int) (t tally) {
	name, _, _ := strings.Cut(run, "/")
	runs, stamp := map[string]bool{run: true}, stampOf(run, centres)
	for _, v := range values {
		if len(v.Strings) == 0 {
			t.empty++
		}
		if !slices.Contains(v.Strings, stamp) {
			t.unstamped++
		}
		for _, e := range v.Strings {
			if strings.HasPrefix(e, decoyPrefix) {
				t.garbled++
			} else if strings.HasPrefix(e, stampPrefix+name+"/") {
				runs[strings.Fields(e)[1]] = true
			}
		}
	}
	t.restarts = len(runs) - 1
	return t
}
