package runtime

// Some reports whether holds is true of an element of a set, or of the key of a map entry that holds something.
// What it has to read for all of them goes in one message.
func (s *SecurityLayers) Some(over Data, holds func(string) Truth) Truth {
	snapshot := s.self.snapshot
	switch {
	case !over.of.IsSet() && !over.of.IsMap():
		return Unknown
	case over.value == nil:
		return False
	case snapshot.search == nil:
		return snapshot.pursue(&goal{layer: unsetLayer, evaluate: func() Truth { return s.Some(over, holds) }}, map[memo]*goal{})
	}
	found := False
	try := func(element string, present Truth) (more bool) {
		snapshot.search.elements++
		snapshot.limit(snapshot.search.elements, maxElements, "elements of sets")
		found = found.or(present.And(func() Truth { return holds(element) }))
		return found != True && snapshot.failure == nil
	}
	elements, entries := over.value.Strings, over.value.Entries
	for len(elements) > 0 && try(elements[0], True) {
		elements = elements[1:]
	}
	for len(entries) > 0 && try(entries[0].Key, isEmpty(&entries[0].Value).Not()) {
		entries = entries[1:]
	}
	return found
}

// Every is Some for all the elements. It is True if there are none.
func (s *SecurityLayers) Every(over Data, holds func(string) Truth) Truth {
	return s.Some(over, func(element string) Truth { return holds(element).Not() }).Not()
}
