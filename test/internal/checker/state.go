package checker

import "slices"

// A truth is a value of Kleene's logic, ordered so that "and" is min and "or" is max.
type truth int8

const (
	no truth = iota + 1
	unknown
	yes
)

func is(b bool) truth {
	if b {
		return yes
	}
	return no
}

func not(t truth) truth { return yes + no - t }

// A state is what a transaction sees: a snapshot of the history, under its own writes.
type state struct {
	history  history
	replica  int
	snapshot vector
	own      map[cell]content
}

// contents returns the concurrent contents of a cell.
func (s *state) contents(c cell) (all []content) {
	if own, ok := s.own[c]; ok {
		return []content{own}
	}
	for _, w := range s.history.standing(c, s.snapshot) {
		all = append(all, w.content)
	}
	return all
}

// noWins holds the flag and the rwsets. In the ewflag and the set, yes wins.
var noWins = map[string]bool{"open": true, "guests": true, "subteams": true, "teams": true}

// on reports whether a flag is on, or an element is in its set.
func (s *state) on(c cell) bool {
	var votes [yes + 1]bool
	for _, content := range s.contents(c) {
		votes[content.vote] = true
	}
	return votes[yes] && (!votes[no] || !noWins[c.field])
}

// values returns the distinct values of an mvregister, in order.
func (s *state) values(c cell) (values []string) {
	for _, content := range s.contents(c) {
		if content.vote == yes {
			values = append(values, content.text)
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// totals returns what each replica has added to a counter.
func (s *state) totals(c cell) (totals [Replicas]int64) {
	for _, w := range s.history.newest(c, s.snapshot) {
		totals[w.by.origin] = w.total
	}
	if own, ok := s.own[c]; ok {
		totals[s.replica] = own.total
	}
	return totals
}

// assigned says what the concurrent assignments to a user agree on.
func (s *state) assigned(o Object, role, user string) truth {
	agreed := no
	for i, content := range s.contents(cell{o, role, user}) {
		if i > 0 && content.vote != agreed {
			return unknown
		}
		agreed = content.vote
	}
	return agreed
}

// role is assigned, except that whoever audits several teams is contested on all.
func (s *state) role(o Object, role, user string) truth {
	held := s.assigned(o, role, user)
	if held == yes && role == "auditor" && s.auditsAnother(o, user) {
		return unknown
	}
	return held
}

func (s *state) auditsAnother(o Object, user string) bool {
	return slices.ContainsFunc(Teams, func(other Object) bool { return other != o && s.assigned(other, "auditor", user) != no })
}

// cellsAt lists the cells of an object, of one of its fields, or of one entry.
func cellsAt(o Object, field, key string) (cells []cell) {
	switch {
	case field == "":
		for _, field := range Fields[o.Kind] {
			cells = append(cells, cellsAt(o, field, "")...)
		}
	case key == "" && keysOf[field] != nil:
		for _, key := range keysOf[field] {
			cells = append(cells, cell{o, field, key})
		}
	default:
		cells = append(cells, cell{o, field, key})
	}
	return cells
}

var keysOf = map[string][]string{"guests": Users, "labels": Labels, "notes": Users, "subteams": teamIDs, "teams": teamIDs}

var teamIDs = []string{Teams[0].ID, Teams[1].ID, Teams[2].ID}
