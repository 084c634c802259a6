package checker

import (
	"slices"
	"strconv"
)

// expect returns the answer that the policy calls for.
func (a *actor) expect(r Request) Answer {
	if r.Verb != Create && !a.live(r.Object) {
		return Answer{}
	}
	switch r.Verb {
	case Create:
		return Answer{Allowed: a.mfa || a.admin == yes}
	case Destroy:
		return Answer{Allowed: max(a.admin, min(a.role(r.Object, "owner", a.user), not(a.banned))) == yes}
	case Read:
		return a.read(r)
	case Inspect:
		return a.inspect(r.Subject)
	case Grant, Revoke, SetRoles:
		changes := a.changes(r)
		allowed := len(changes) > 0 || a.mayInspect(r.Subject)
		for role, verb := range changes {
			allowed = allowed && a.mayChange(verb, role, r.Subject)
		}
		return Answer{Allowed: allowed}
	case Add, Remove:
		return Answer{Allowed: !slices.ContainsFunc(r.Values, func(element string) bool { return !a.mayUpdate(r, element) })}
	default:
		return Answer{Allowed: a.mayUpdate(r, "")}
	}
}

func (a *actor) read(r Request) (answer Answer) {
	for _, field := range Fields[a.object.Kind] {
		if r.Field != "" && r.Field != field {
			continue
		}
		all := a.mayRead(cell{a.object, field, r.Key})
		some := all
		if field == "notes" && r.Key == "" {
			all, some = a.mayReadNote(no, no), a.mayReadNote(yes, yes)
		}
		answer.Allowed = answer.Allowed || some
		if !all {
			answer.Shown = append(answer.Shown, Fact{Field: field, Value: Withheld})
		}
		for _, c := range cellsAt(a.object, field, r.Key) {
			if a.mayRead(c) {
				answer.Shown = append(answer.Shown, a.facts(c)...)
			}
		}
	}
	return answer
}

func (s *state) facts(c cell) (facts []Fact) {
	switch c.field {
	case "team", "notes", "parent":
		for _, value := range s.values(c) {
			facts = append(facts, Fact{c.field, c.key, value})
		}
	case "kudos":
		var sum int64
		for _, total := range s.totals(c) {
			sum += total
		}
		if sum != 0 {
			facts = append(facts, Fact{c.field, c.key, strconv.FormatInt(sum, 10)})
		}
	default:
		if s.on(c) {
			facts = append(facts, Fact{c.field, c.key, On})
		}
	}
	return facts
}

func (a *actor) inspect(subject string) Answer {
	answer := Answer{Allowed: a.mayInspect(subject)}
	for _, role := range Roles[a.object.Kind] {
		if has := a.role(a.object, role, subject); has == yes {
			answer.Shown = append(answer.Shown, Fact{role, subject, Held})
		} else if has == unknown {
			answer.Shown = append(answer.Shown, Fact{role, subject, Contested})
		}
	}
	return answer
}

// changes returns the grants and revokes that a request amounts to, by role.
func (a *actor) changes(r Request) map[string]Verb {
	if r.Verb != SetRoles {
		return map[string]Verb{r.Values[0]: r.Verb}
	}
	changes := map[string]Verb{}
	for _, role := range Roles[a.object.Kind] {
		if wanted, has := slices.Contains(r.Values, role), a.role(a.object, role, r.Subject); wanted && has != yes {
			changes[role] = Grant
		} else if !wanted && has != no {
			changes[role] = Revoke
		}
	}
	return changes
}

// carryOut adds a request's writes to those of its transaction.
func (a *actor) carryOut(r Request) {
	c := cell{r.Object, r.Field, r.Key}
	switch r.Verb {
	case Read, Inspect, List:
	case Create:
		a.own[cell{r.Object, "created", ""}] = content{vote: yes}
		a.changeRoles(Request{Verb: Grant, Object: r.Object, Subject: a.user, Values: []string{"owner"}})
	case Destroy:
		// What else it wipes can never be seen again.
		a.own[cell{r.Object, "destroyed", ""}] = content{vote: yes}
	case Assign:
		a.own[c] = content{vote: yes, text: r.Values[0]}
	case Add, Remove:
		for _, element := range r.Values {
			a.own[cell{r.Object, r.Field, element}] = content{vote: is(r.Verb == Add)}
		}
	case Enable, Disable:
		a.own[c] = content{vote: is(r.Verb == Enable)}
	case Increment:
		a.own[c] = content{total: a.totals(c)[a.replica] + r.Amount}
	case Delete:
		for _, c := range cellsAt(r.Object, r.Field, r.Key) {
			a.own[c] = content{}
		}
	case Grant, Revoke, SetRoles:
		a.changeRoles(r)
	}
}

// changeRoles writes the subject's whole set of roles, unless there is no revoke, no ban and nothing new to grant.
func (a *actor) changeRoles(r Request) {
	changes := a.changes(r)
	if len(changes) == 0 || r.Verb == Grant && r.Values[0] != "banned" && a.role(r.Object, r.Values[0], r.Subject) == yes {
		return
	}
	for _, role := range Roles[r.Object.Kind] {
		vote := a.assigned(r.Object, role, r.Subject)
		if verb, changed := changes[role]; changed {
			vote = is(verb == Grant)
		}
		a.own[cell{r.Object, role, r.Subject}] = content{vote: vote}
	}
}
