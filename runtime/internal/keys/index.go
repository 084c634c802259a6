package keys

// Index finds the template that a key matches, in time that does not grow with the number of templates.
// The zero value is empty.
type Index[V any] struct {
	// next is a trie over the bytes of literals. An id is an edge that knows the byte it stops at.
	next   []edge[V]
	values []V
}

type edge[V any] struct {
	b    byte
	isID bool
	to   *Index[V]
}

// Add files a value under a template.
func (x *Index[V]) Add(t *Template, value V) {
	for i, literal := range t.literals {
		for j := range len(literal) {
			x = x.follow(literal[j], false)
		}
		if i < t.IDs() {
			x = x.follow(t.stop(i), true)
		}
	}
	x.values = append(x.values, value)
}

func (x *Index[V]) follow(b byte, isID bool) *Index[V] {
	for _, e := range x.next {
		if e.b == b && e.isID == isID {
			return e.to
		}
	}
	to := &Index[V]{}
	x.next = append(x.next, edge[V]{b, isID, to})
	return to
}

// Find returns the number of templates that key matches, and the value of one of them.
func (x *Index[V]) Find(key string) (value V, matches int) {
	x.search(key, &value, &matches)
	return value, matches
}

func (x *Index[V]) search(key string, value *V, matches *int) {
	for ; key != ""; key = key[1:] {
		var literal *Index[V]
		for _, e := range x.next {
			if !e.isID {
				if e.b == key[0] {
					literal = e.to
				}
			} else if length := idLength(key, e.b); length > 0 {
				e.to.search(key[length:], value, matches)
			}
		}
		if literal == nil {
			return
		}
		x = literal
	}
	if len(x.values) > 0 {
		*value = x.values[0]
		*matches += len(x.values)
	}
}
