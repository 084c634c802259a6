package stored

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

const pageRows = 100

// page visits some rows from a key on. It returns where to go on, or "" at the end.
func (t *Tx) page(bucket, prefix, from string, visit func(crdt.Object, crdt.Value)) (next string, err error) {
	rows := 0
	err = t.Scan(bucket, prefix, from, pageRows, func(row crdt.Object, v crdt.Value) {
		visit(row, v)
		if rows++; rows == pageRows {
			next = row.Key + "\x00"
		}
	})
	return next, err
}

// eachRow visits all the rows of a stored bucket whose keys have a prefix, and that hold anything.
func (t *Tx) eachRow(bucket, prefix string, visit func(crdt.Object) error) (failure error) {
	for from, more := "", true; more && failure == nil; more = from != "" {
		var err error
		if from, err = t.page(bucket, prefix, from, func(row crdt.Object, v crdt.Value) {
			if failure == nil && !vacant(row, &v) {
				failure = visit(row)
			}
		}); err != nil {
			return err
		}
	}
	return failure
}

// buckets returns each of the policy's buckets with each prefix.
func (t *Tx) buckets(prefixes ...string) (all []string) {
	_, types := t.Schema()
	for _, of := range types {
		for _, prefix := range prefixes {
			if bucket := prefix + of.Declaration().Bucket; !slices.Contains(all, bucket) {
				all = append(all, bucket)
			}
		}
	}
	return all
}

// Names visits objects, some of them several times, by bucket and key. A store that Scans finds all that
// hold anything, declared or not. Another finds only those that Created does.
func (t *Tx) Names(found func(crdt.Object) error) error {
	if !t.Scans() {
		return t.Created(found)
	}
	for _, bucket := range t.buckets(lives, data, roles) {
		if err := t.eachRow(bucket, "", func(row crdt.Object) error { return found(owner(row, "")) }); err != nil {
			return err
		}
	}
	return nil
}

// RolePatterns returns the key patterns, such as "doc/{}", of the types on which anyone has a role in a bucket.
// It finds types that the spec has dropped, with one look-up for each, but only on a store that Scans.
func (t *Tx) RolePatterns(bucket string) (patterns []string, err error) {
	for from, more := "", t.Scans(); more && err == nil; {
		more = false
		err = t.Scan(userRoles+bucket, "", from, 1, func(row crdt.Object, _ crdt.Value) {
			pattern, _ := Cut(row.Key)
			patterns, from, more = append(patterns, pattern), max(join(pattern)+"\xff", row.Key+"\x00"), true
		})
	}
	return patterns, err
}

// Erasable returns the stored buckets that Sweep goes through, which are all but that of the lives.
func (t *Tx) Erasable() []string {
	return t.buckets(data, roles, exclusives, holders, userRoles, catalogues, referrers)
}

// Sweep goes through a few rows of a store that Scans. It erases those that hold nothing, and the data, roles and index entries
// of the dead objects, which it names by bucket and key. It returns how many rows change, and where to go on, or "" at the end.
func (t *Tx) Sweep(bucket, from string, dead func(crdt.Object) bool) (changed int, next string, err error) {
	var erased []crdt.Object
	next, err = t.page(bucket, "", from, func(row crdt.Object, v crdt.Value) {
		gone := slices.DeleteFunc(slices.Clone(v.Strings), func(element string) bool { return !dead(owner(row, element)) })
		whole := vacant(row, &v) || dead(owner(row, "")) || len(gone) > 0 && len(gone) == len(v.Strings)
		if whole && !t.IsIndex(row) { // An index goes with its last entry, and others may be adding to it.
			erased = append(erased, row)
		} else if len(gone) > 0 {
			t.Remove(row, gone)
			changed++
		}
	})
	if err != nil {
		return 0, "", err
	}
	return changed + len(erased), next, t.Erase(erased)
}
