package checker

import "slices"

// includes asks whether user is a member of a team or of one nested in it. A team that is met again
// on the way down can settle nothing.
func (s *state) includes(team Object, user string, above ...Object) truth {
	if slices.Contains(above, team) {
		return unknown
	}
	found := s.role(team, "member", user)
	for _, nested := range Teams {
		if s.on(cell{team, "subteams", nested.ID}) {
			found = max(found, s.includes(nested, user, append(slices.Clip(above), team)...))
		}
	}
	return found
}

// live reports whether an object may be asked about. A destroy wins over everything.
func (s *state) live(o Object) bool {
	return o.Kind != Folder || s.on(cell{o, "created", ""}) && !s.on(cell{o, "destroyed", ""})
}

// ending is how the way up from a folder ends.
type ending int

const (
	atTheTop ending = iota
	inALoop
	atTwoParents
	atALostFolder
)

// wayUp returns a folder and those that are surely above it.
func (s *state) wayUp(folder Object) (way []Object, end ending) {
	for s.live(folder) {
		if slices.Contains(way, folder) {
			return way, inALoop
		}
		way = append(way, folder)
		switch parents := s.values(cell{folder, "parent", ""}); len(parents) {
		case 0:
			return way, atTheTop
		case 1:
			folder = Object{Folder, parents[0]}
		default:
			return way, atTwoParents
		}
	}
	return way, atALostFolder
}

// hereOrAbove asks about each folder on the way up. Only a way that reaches the top can rule anything out.
func (s *state) hereOrAbove(folder Object, ask func(Object) truth) truth {
	way, end := s.wayUp(folder)
	found := no
	if end != atTheTop {
		found = unknown
	}
	for _, each := range way {
		found = max(found, ask(each))
	}
	return found
}

func (s *state) inherits(folder Object, role, user string) truth {
	return s.hereOrAbove(folder, func(each Object) truth { return s.role(each, role, user) })
}

// shared asks whether the actor's folder, or one above it, is shared with a team that includes the user.
func (a *actor) shared() truth {
	return a.hereOrAbove(a.object, func(folder Object) truth {
		found := no
		for _, team := range Teams {
			found = max(found, min(is(a.on(cell{folder, "teams", team.ID})), a.includes(team, a.user)))
		}
		return found
	})
}

// closesLoop reports whether a request would move a folder under itself.
func (s *state) closesLoop(r Request) bool {
	if r.Verb != Assign || r.Field != "parent" {
		return false
	}
	way, _ := s.wayUp(Object{Folder, r.Values[0]})
	return slices.Contains(way, r.Object)
}

// list decides on every folder that has ever been made.
func (t *Tx) list() Answer {
	answer := Answer{Allowed: true}
	for _, folder := range t.checker.folders {
		if t.live(folder) && t.actor(t.session, folder).mayRead(cell{object: folder}) {
			answer.Shown = append(answer.Shown, Fact{Key: folder.ID, Value: Listed})
		}
	}
	return answer
}
