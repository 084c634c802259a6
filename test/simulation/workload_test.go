package simulation

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/test/internal/checker"
)

// dice makes a run's random choices. There are few names to choose from, so that requests often collide.
type dice struct {
	*rand.Rand
	folders *folders
}

func (d dice) percent(p int) bool { return d.IntN(100) < p }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }

// user is often the admin, without whom rights would dwindle until nothing is allowed.
func (d dice) user() string {
	if d.percent(15) {
		return "root"
	}
	return d.subject()
}

// subject is never the admin, who must stay one.
func (d dice) subject() string { return pick(d, checker.Users[1:]...) }

func (d dice) object() checker.Object {
	switch {
	case d.percent(2):
		return checker.TheSite
	case d.percent(35):
		return d.folder()
	case d.percent(55):
		return pick(d, checker.Teams...)
	}
	return pick(d, checker.Docs...)
}

// oneOf favours the acting user, whom many rules single out.
func (d dice) oneOf(user string) string {
	if user != "root" && d.percent(40) {
		return user
	}
	return d.subject()
}

func (d dice) request(user string, object checker.Object) checker.Request {
	if object.Kind == checker.Folder {
		if r, now := d.aboutLife(object); now {
			return r
		}
	}
	switch {
	case object.Kind == checker.Site, object.Kind == checker.Team && d.percent(45), d.percent(10):
		return d.aboutRoles(user, object)
	case d.percent(15):
		return checker.Request{Verb: checker.Read, Object: object}
	case object.Kind == checker.Doc && d.percent(1):
		return checker.Request{Verb: checker.Delete, Object: object}
	}
	r := checker.Request{Object: object, Field: pick(d, checker.Fields[object.Kind]...)}
	if object.Kind == checker.Doc && d.percent(30) {
		r.Field = "notes"
	}
	if r.Field == "notes" && d.percent(70) {
		r.Key = d.oneOf(user)
	}
	switch {
	case d.percent(30), r.Field == "notes" && r.Key == "" && d.percent(90):
		r.Verb = checker.Read
	case r.Field == "notes" && r.Key == "", r.Field != "kudos" && d.percent(10), r.Field == "parent" && d.percent(25):
		r.Verb = checker.Delete
	default:
		d.update(user, &r)
	}
	return r
}

func (d dice) update(user string, r *checker.Request) {
	switch r.Field {
	case "open", "frozen":
		r.Verb = pick(d, checker.Enable, checker.Disable)
	case "guests":
		r.Verb, r.Values = pick(d, checker.Add, checker.Remove), d.oneOrTwo(d.oneOf(user), d.subject())
	case "labels":
		r.Verb, r.Values = pick(d, checker.Add, checker.Remove), d.oneOrTwo(pick(d, checker.Labels...), pick(d, checker.Labels...))
	case "kudos":
		r.Verb, r.Amount = checker.Increment, pick[int64](d, -2, 1, 3)
	case "team":
		r.Verb, r.Values = checker.Assign, []string{pick(d, checker.Teams...).ID}
	case "subteams", "teams":
		r.Verb, r.Values = pick(d, checker.Add, checker.Remove), []string{pick(d, checker.Teams...).ID}
	case "parent":
		r.Verb, r.Values = checker.Assign, []string{d.folder().ID}
	case "notes":
		r.Verb, r.Values = checker.Assign, []string{strconv.Itoa(d.IntN(1_000_000))}
	}
}

func (d dice) oneOrTwo(first, second string) []string {
	if d.percent(75) {
		return []string{first}
	}
	return slices.Compact([]string{first, second})
}

func (d dice) aboutRoles(user string, object checker.Object) checker.Request {
	r := checker.Request{Object: object, Subject: d.oneOf(user)}
	// The roles that override all others are given less often than they are taken.
	keep := func(role string) bool { return d.percent(60) && (role != "banned" && role != "admin" || d.percent(20)) }
	switch role := pick(d, checker.Roles[object.Kind]...); {
	case d.percent(15):
		r.Verb = checker.Inspect
	case d.percent(20):
		r.Verb = checker.SetRoles
		r.Values = slices.DeleteFunc(slices.Clone(checker.Roles[object.Kind]), func(role string) bool { return !keep(role) })
	case keep(role):
		r.Verb, r.Values = checker.Grant, []string{role}
	default:
		r.Verb, r.Values = checker.Revoke, []string{role}
	}
	return r
}
