package runtime

// memo names the answer to a condition on a layer. The user is set only for Solve.
type memo struct {
	layer      *Layer
	name, user string
}

func remember(memos *map[memo]Truth, key memo, value Truth) {
	if *memos == nil {
		*memos = map[memo]Truth{}
	}
	(*memos)[key] = value
}

// Remember evaluates a named condition on this layer once for each state of the transaction. It keeps
// conditions that build on each other from taking exponential time.
func (s *SecurityLayers) Remember(l *Layer, name string, evaluate func() bool) bool {
	snapshot, key := s.self.snapshot, memo{layer: l, name: name}
	if snapshot.failure != nil {
		return false // the decision is void
	}
	memos := &snapshot.memos
	if snapshot.search != nil {
		memos = &snapshot.search.guesses
	}
	result, ok := (*memos)[key]
	if !ok {
		// An answer that rests on a failed read must not outlast its decision.
		if result = truth(evaluate()); snapshot.failure == nil {
			remember(memos, key, result)
		}
	}
	return result == True
}
