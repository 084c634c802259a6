package simulation

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/acgregate/acgen/generated/workspace"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/typed"
	"github.com/acgregate/acgen/test/internal/checker"
)

// perform makes a request through the generated client. A refusal by the policy is an answer, not an error.
func perform(tx *workspace.Tx, r checker.Request) (checker.Answer, error) {
	var shown facts
	if r.Asked {
		allowed, err := tx.May(func() error { return shown.call(tx, r) })
		return checker.Answer{Allowed: allowed}, unlessRefusal(err)
	}
	if err := shown.call(tx, r); err != nil {
		return checker.Answer{}, unlessRefusal(err)
	}
	return checker.Answer{Allowed: true, Shown: shown}, nil
}

// unlessRefusal counts a move that would close a loop as refused, since the checker knows of those.
func unlessRefusal(err error) error {
	denial, ok := errors.AsType[*runtime.Denial](err)
	if !ok || denial.Reason == runtime.Undecided || denial.Reason == runtime.Malformed && denial.Effect.Target != "parent" {
		return err
	}
	return nil
}

// facts collects what a call shows.
type facts []checker.Fact

func (f *facts) call(tx *workspace.Tx, r checker.Request) error {
	team, doc := tx.Team(workspace.TeamID(r.Object.ID)), tx.Doc(workspace.DocID(r.Object.ID))
	switch {
	case r.Object.Kind == checker.Folder:
		return f.onFolder(tx, r)
	case r.Object.Kind == checker.Site:
		return onRoles[workspace.SiteRole](f, tx.Site(), r)
	case r.Object.Kind == checker.Team && r.Subject != "":
		return onRoles[workspace.TeamRole](f, team, r)
	case r.Object.Kind == checker.Team:
		return f.onTeam(team, r)
	case r.Subject != "":
		return onRoles[workspace.DocRole](f, doc, r)
	}
	return f.onDoc(doc, r)
}

func (f *facts) onTeam(team workspace.TeamRef, r checker.Request) error {
	switch {
	case r.Field == "open":
		return f.onFlag(team.Open(), r)
	case r.Field == "guests":
		return f.onSet(team.Guests(), r)
	case r.Field == "subteams":
		return f.onSet(team.Subteams(), r)
	case r.Verb == checker.Increment:
		return team.Kudos().Increment(r.Amount)
	case r.Field == "kudos":
		return read(r.Field, team.Kudos().Read, f.count)
	}
	data, err := team.Read()
	field(f, "open", data.Open, f.flag)
	field(f, "guests", data.Guests, f.elements)
	field(f, "kudos", data.Kudos, f.count)
	field(f, "subteams", data.Subteams, f.elements)
	return err
}

func (f *facts) onDoc(doc workspace.DocRef, r checker.Request) error {
	switch {
	case r.Field == "team":
		return f.onRegister(doc.Team(), r)
	case r.Field == "frozen":
		return f.onFlag(doc.Frozen(), r)
	case r.Field == "labels":
		return f.onSet(doc.Labels(), r)
	case r.Key != "":
		return f.onRegister(doc.Notes().Entry(r.Key), r)
	case r.Field == "notes" && r.Verb == checker.Delete:
		return doc.Notes().Delete()
	case r.Field == "notes":
		notes, err := doc.Notes().Read()
		field(f, "notes", notes, f.entries)
		return err
	case r.Verb == checker.Delete:
		return doc.Delete()
	}
	data, err := doc.Read()
	field(f, "team", data.Team, func(name string, values []string) { f.add(name, "", values...) })
	field(f, "frozen", data.Frozen, f.flag)
	field(f, "labels", data.Labels, f.elements)
	field(f, "notes", data.Notes, f.entries)
	return err
}

func (f *facts) onFlag(flag typed.Flag, r checker.Request) error {
	switch r.Verb {
	case checker.Enable:
		return flag.Enable()
	case checker.Disable:
		return flag.Disable()
	case checker.Delete:
		return flag.Delete()
	default:
		return read(r.Field, flag.Read, f.flag)
	}
}

func (f *facts) onSet(set typed.Set, r checker.Request) error {
	switch r.Verb {
	case checker.Add:
		return set.Add(r.Values...)
	case checker.Remove:
		return set.Remove(r.Values...)
	case checker.Delete:
		return set.Delete()
	default:
		return read(r.Field, set.Read, f.elements)
	}
}

func (f *facts) onRegister(register typed.MVRegister[string], r checker.Request) error {
	switch r.Verb {
	case checker.Assign:
		return register.Assign(r.Values[0])
	case checker.Delete:
		return register.Delete()
	default:
		return read(r.Field, register.Read, func(name string, values []string) { f.add(name, r.Key, values...) })
	}
}

type role interface {
	~int
	fmt.Stringer
}

type roleHolder[R role] interface {
	Grant(R, string) error
	Revoke(R, string) error
	SetRoles(string, ...R) error
	Inspect(string) (typed.Roles[R], error)
}

func onRoles[R role](f *facts, object roleHolder[R], r checker.Request) error {
	var roles []R
	for role := R(1); role.String() != ""; role++ {
		if slices.Contains(r.Values, role.String()) {
			roles = append(roles, role)
		}
	}
	switch r.Verb {
	case checker.Grant:
		return object.Grant(roles[0], r.Subject)
	case checker.Revoke:
		return object.Revoke(roles[0], r.Subject)
	case checker.SetRoles:
		return object.SetRoles(r.Subject, roles...)
	default:
		found, err := object.Inspect(r.Subject)
		for _, role := range found.Held {
			f.add(role.String(), r.Subject, checker.Held)
		}
		for _, role := range found.Contested {
			f.add(role.String(), r.Subject, checker.Contested)
		}
		return err
	}
}

func read[T any](name string, get func() (T, error), note func(string, T)) error {
	value, err := get()
	note(name, value)
	return err
}

// field notes the value even if it is marked withheld, so that whatever slips through is seen.
func field[T any](f *facts, name string, shown typed.Shown[T], note func(string, T)) {
	if shown.Withheld {
		f.add(name, "", checker.Withheld)
	}
	note(name, shown.Value)
}

func (f *facts) add(name, key string, values ...string) {
	for _, value := range values {
		*f = append(*f, checker.Fact{Field: name, Key: key, Value: value})
	}
}

func (f *facts) flag(name string, on bool) {
	if on {
		f.add(name, "", checker.On)
	}
}

func (f *facts) count(name string, n int64) {
	if n != 0 {
		f.add(name, "", strconv.FormatInt(n, 10))
	}
}

func (f *facts) elements(name string, elements []string) {
	for _, element := range elements {
		f.add(name, element, checker.On)
	}
}

func (f *facts) entries(name string, entries map[string][]string) {
	for key, values := range entries {
		if len(values) == 0 {
			values = []string{"(a key with nothing in it)"}
		}
		f.add(name, key, values...)
	}
}
