package lint

import "github.com/acgregate/acgen/lang"

// questions is what a condition asks about the acting user, through all its lets.
type questions struct {
	roles []*lang.Role
	// byName is set if it looks for the user's name.
	byName bool
}

func (q *questions) add(more questions) {
	q.byName = q.byName || more.byName
	for _, role := range more.roles {
		q.roles = with(q.roles, role)
	}
}

func (q questions) personal() bool { return q.byName || len(q.roles) > 0 }

func (l *linter) questionsOf(c lang.Cond) questions {
	var q questions
	if lang.Parts(c) == nil {
		q.byName = aboutUser(c)
	}
	switch c := c.(type) {
	case *lang.HasRole:
		for _, h := range c.Holdings {
			q.roles = with(q.roles, h.Role)
		}
	case *lang.Has:
		if !is[*lang.User](c.User) {
			return q
		}
	case *lang.UseLet:
		q.add(l.questionsOfLet(c.Let))
		return q
	}
	for _, part := range beneath(c) {
		q.add(l.questionsOf(part))
	}
	return q
}

// questionsOfLet gives lets that reach one another the same answer.
func (l *linter) questionsOfLet(let *lang.Let) questions {
	q, done := l.asked[let]
	if done {
		return q
	}
	group := []*lang.Let{let}
	if let.Group != nil {
		group = let.Group.Lets
	}
	for _, member := range group {
		l.asked[member] = questions{}
	}
	for _, member := range group {
		q.add(l.questionsOf(member.Cond))
	}
	for _, member := range group {
		l.asked[member] = q
	}
	return q
}
