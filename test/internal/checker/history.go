package checker

import (
	"slices"
	"sort"
)

// A vector counts, for each replica, some first few of the transactions that wrote there.
type vector [Replicas]int

func (v vector) covers(w vector) bool { return v.join(w) == v }

func (v vector) join(w vector) vector {
	for i := range v {
		v[i] = max(v[i], w[i])
	}
	return v
}

// A cell is the smallest thing that can be written: a flag, register or counter, one element of a set,
// one entry of a map, or one role of one user.
type cell struct {
	object     Object
	field, key string
}

// A content is what a write leaves in a cell. A delete leaves the zero value.
type content struct {
	// vote is yes for an add, enable, assignment or held role, no for their opposites, and unknown for a role kept contested.
	vote truth
	text string
	// total is the sum of all that one replica has added to a counter.
	total int64
}

// A commit is a transaction that wrote something.
type commit struct {
	origin, number int
	snapshot       vector
	// protection counts up to the last policy change of each replica that came before, by its snapshot or its client.
	protection vector
}

type write struct {
	content
	by *commit
}

// A history holds all committed writes, by cell and then by replica, oldest first.
type history map[cell]*[Replicas][]write

func (h history) add(c cell, w write) {
	if h[c] == nil {
		h[c] = new([Replicas][]write)
	}
	h[c][w.by.origin] = append(h[c][w.by.origin], w)
}

// newest returns the last write of each replica that a snapshot includes.
func (h history) newest(c cell, snapshot vector) (found []write) {
	if h[c] == nil {
		return nil
	}
	for origin, writes := range h[c] {
		if n := sort.Search(len(writes), func(i int) bool { return writes[i].by.number > snapshot[origin] }); n > 0 {
			found = append(found, writes[n-1])
		}
	}
	return found
}

// standing returns the writes in a snapshot that no other write in it has seen. Only the newest of each
// replica can be among them, because writers of one object at one replica take turns.
func (h history) standing(c cell, snapshot vector) (found []write) {
	newest := h.newest(c, snapshot)
	for _, w := range newest {
		if !slices.ContainsFunc(newest, func(later write) bool { return later.by.snapshot[w.by.origin] >= w.by.number }) {
			found = append(found, w)
		}
	}
	return found
}
