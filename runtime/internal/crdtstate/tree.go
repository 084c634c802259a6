package crdtstate

import (
	"cmp"
	"hash/maphash"
	"strings"
)

// Key orders the entries of a Tree: by text, then by number.
type Key struct {
	Text   string
	Number int
}

func (k Key) compare(other Key) int {
	return cmp.Or(strings.Compare(k.Text, other.Text), cmp.Compare(k.Number, other.Number))
}

// Tree is an immutable sorted map, and nil is the empty one. A change copies one path of a treap,
// so a snapshot costs a pointer and the collector frees what no snapshot holds.
type Tree[V any] struct {
	key         Key
	value       V
	rank        uint64
	size        int
	left, right *Tree[V]
}

var rankSeed = maphash.MakeSeed()

// Len returns the number of entries.
func (t *Tree[V]) Len() int {
	if t == nil {
		return 0
	}
	return t.size
}

// Get returns the value under key, or the zero value.
func (t *Tree[V]) Get(key Key) (value V) {
	for t != nil {
		switch order := key.compare(t.key); {
		case order < 0:
			t = t.left
		case order > 0:
			t = t.right
		default:
			return t.value
		}
	}
	return value
}

// With returns a tree that has value under key.
func (t *Tree[V]) With(key Key, value V) *Tree[V] {
	if t == nil {
		return &Tree[V]{key: key, value: value, rank: maphash.Comparable(rankSeed, key), size: 1}
	}
	node := *t
	// With returns a fresh root, so the rotations may change the child in place.
	switch order := key.compare(t.key); {
	case order < 0:
		child := t.left.With(key, value)
		if child.rank > t.rank {
			return child.link(child.left, node.link(child.right, t.right))
		}
		return node.link(child, t.right)
	case order > 0:
		child := t.right.With(key, value)
		if child.rank > t.rank {
			return child.link(node.link(t.left, child.left), child.right)
		}
		return node.link(t.left, child)
	default:
		node.value = value
		return &node
	}
}

// Without returns a tree that has nothing under key.
func (t *Tree[V]) Without(key Key) *Tree[V] {
	if t == nil {
		return nil
	}
	order := key.compare(t.key)
	if order == 0 {
		return join(t.left, t.right)
	}
	node := *t
	if order < 0 {
		return node.link(t.left.Without(key), t.right)
	}
	return node.link(t.left, t.right.Without(key))
}

// Each visits the entries in order.
func (t *Tree[V]) Each(visit func(Key, V)) {
	for ; t != nil; t = t.right {
		t.left.Each(visit)
		visit(t.key, t.value)
	}
}

// topRank is the highest rank there is.
const topRank = ^uint64(0)

// balance links nodes that are in order into a tree. Their ranks fall with depth and are above nearly
// any that With draws, so later entries hang below them.
func balance[V any](nodes []Tree[V], rank uint64) *Tree[V] {
	if len(nodes) == 0 {
		return nil
	}
	middle := len(nodes) / 2
	nodes[middle].rank = rank
	return nodes[middle].link(balance(nodes[:middle], rank-1), balance(nodes[middle+1:], rank-1))
}

// link sets the children of a node that nothing else holds yet.
func (t *Tree[V]) link(left, right *Tree[V]) *Tree[V] {
	t.left, t.right, t.size = left, right, left.Len()+1+right.Len()
	return t
}

func join[V any](low, high *Tree[V]) *Tree[V] {
	switch {
	case low == nil:
		return high
	case high == nil:
		return low
	case low.rank > high.rank:
		node := *low
		return node.link(low.left, join(low.right, high))
	default:
		node := *high
		return node.link(join(low, high.left), high.right)
	}
}
