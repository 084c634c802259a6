package operator

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// Audiences is the answer to Who. The two differ only for a read.
type Audiences struct {
	// Whole is who may make the request with nothing withheld, and Any is who is not refused.
	Whole, Any trusted.Audience
	// Doubts says why the others may be unknown.
	Doubts []string
}

// Who finds who may make a request, whose User it ignores. The givens set the context.
//
// It works as trusted.Who does. With the rules at hand it can also tell whether a look-up by the user's name,
// such as Account(user), could let anyone in, and see past one.
func (o *Operator) Who(ctx context.Context, request lang.Request, givens []lang.Step) (found Audiences, err error) {
	err = o.evaluate(ctx, givens, func(state *eval.State, from *source) error {
		q := inquiry{
			source: from, state: state, request: request, stranger: rand.Text(), sought: plan.UserNames(o.policy),
			names: map[string]bool{}, asked: map[crdt.Object]askedRoles{}, searched: map[crdt.Object]bool{},
		}
		stranger, err := q.decideForStranger()
		if err != nil {
			return err
		}
		couldWhole, couldAny := q.couldBeAllowed()
		indexed, err := q.noteHolders()
		if err != nil {
			return err
		}
		if couldAny {
			found.Doubts = append(found.Doubts, "the rules look up an object by the user's name, and such objects are not searched")
		}
		if !indexed {
			found.Doubts = append(found.Doubts, "the indexes of roles may be incomplete until `acadmin reindex --complete`")
		}
		found.Whole.Others = others(stranger.Can(), couldWhole || !indexed)
		found.Any.Others = others(stranger.Outcome == eval.Allowed, couldAny || !indexed)
		state.Store, state.Doubt = from, nil
		q.noteGivens(givens)
		delete(q.names, "")
		for _, request.User = range slices.Sorted(maps.Keys(q.names)) {
			decision := state.Decide(request)
			q.enter(&found.Whole, request.User, decision.Can())
			q.enter(&found.Any, request.User, decision.Outcome == eval.Allowed)
		}
		return ctx.Err()
	})
	return found, err
}

func others(strangerAllowed, doubtful bool) trusted.Others {
	switch {
	case strangerAllowed:
		return trusted.All
	case doubtful:
		return trusted.Unknown
	}
	return trusted.None
}

// inquiry is the store that a stranger's request is decided on. It notes everyone for whom that could go otherwise.
type inquiry struct {
	*source
	state    *eval.State
	request  lang.Request
	stranger string
	sought   plan.Names

	// names holds the candidates. Those that are false may be no users at all.
	names    map[string]bool
	asked    map[crdt.Object]askedRoles
	searched map[crdt.Object]bool
	// lookedUp is set once a reference has led to an object by the stranger's name.
	lookedUp bool
}

type askedRoles map[*lang.Role]bool

func (q *inquiry) note(names ...string) {
	for _, name := range names {
		q.names[name] = true
	}
}

// noteGivens notes the texts that come from anywhere but the store.
func (q *inquiry) noteGivens(givens []lang.Step) {
	q.meet(q.request.Place)
	texts := slices.Concat(q.sought.Constants, q.request.Keys, []string{q.request.Value})
	for _, given := range givens {
		if context, ok := given.(*lang.GivenContext); ok {
			texts = append(texts, context.String)
		}
	}
	for _, text := range texts {
		if !q.names[text] {
			q.names[text] = false
		}
	}
}

func (q *inquiry) enter(a *trusted.Audience, user string, allowed bool) {
	if all := a.Others == trusted.All; allowed && (!all || q.names[user]) {
		a.Users = append(a.Users, user)
	} else if !allowed && all {
		a.Except = append(a.Except, user)
	}
}

// meet notes an object that a condition is about, and reports whether it is the stranger's own.
func (q *inquiry) meet(place lang.Place) bool {
	if slices.Contains(place.IDs, q.stranger) {
		q.lookedUp = true
		return true
	}
	if q.sought.IDs[place.Object] {
		q.note(place.IDs...)
	}
	return false
}

func (q *inquiry) Holds(user string, role *lang.Role, place lang.Place) eval.Truth {
	if user != q.stranger {
		return q.source.Holds(user, role, place)
	}
	object := q.object(place)
	if q.asked[object] == nil {
		q.asked[object] = askedRoles{}
	}
	q.asked[object][role] = true
	return eval.False
}

func (q *inquiry) Data(place lang.Place) *crdt.Value {
	value := q.source.Data(place)
	if object := q.object(place); !q.searched[object] {
		q.searched[object] = true
		q.noteData(place.Object.Root, value)
	}
	return value
}

func (q *inquiry) noteData(node *lang.Node, value *crdt.Value) {
	if value == nil {
		return
	}
	if q.sought.Fields[node] {
		q.note(value.Strings...)
	}
	for _, field := range node.Fields {
		q.noteData(field, value.Entry(field.Key, field.Type))
	}
	for i := 0; node.Entry != nil && i < len(value.Entries); i++ {
		if q.noteData(node.Entry, &value.Entries[i].Value); q.sought.Fields[node] {
			q.note(value.Entries[i].Key)
		}
	}
}

func (q *inquiry) decideForStranger() (eval.Decision, error) {
	q.request.User, q.state.Store = q.stranger, q
	q.state.Doubt = func(place lang.Place) bool { q.meet(place); return false }
	switch decision := q.state.Decide(q.request); decision.Outcome {
	case eval.NotLive:
		return decision, fmt.Errorf("%s, or an object that it lies within, does not exist", spell.Object(q.request.Place))
	case eval.Malformed:
		return decision, errors.New("the request is malformed, or lacks a required field of the context: set that with --context")
	default:
		return decision, nil
	}
}

// couldBeAllowed asks whether anything in the stranger's own objects could get the request allowed, for all
// that it covers and for any of it. It takes those objects as unknown, and so meets all that could count beside them.
func (q *inquiry) couldBeAllowed() (whole, some bool) {
	if !q.lookedUp {
		return false, false
	}
	q.state.Doubt = q.meet
	whole = true
	for _, action := range actionsOf(q.request) {
		open, shut := false, false
		for _, allow := range action.Allows {
			open = q.state.Truth(q.request, allow.Cond) != eval.False || open
		}
		for _, deny := range action.Denies {
			shut = q.state.Truth(q.request, deny.Cond) == eval.True || shut
		}
		whole, some = whole && open && !shut, some || open && !shut
	}
	return whole, some
}

// actionsOf returns the action that decides a request, or those of all the fields that a read covers.
func actionsOf(r lang.Request) (actions []*lang.Action) {
	if action := r.Action(); action != nil {
		return []*lang.Action{action}
	}
	for _, r.Node = range r.Node.Children() {
		actions = append(actions, actionsOf(r)...)
	}
	return actions
}

// noteHolders notes who has the roles that were asked about, and reports whether the indexes are sure to know them all.
func (q *inquiry) noteHolders() (indexed bool, err error) {
	built, err := q.operator.indexesBuilt(q.ctx)
	if err != nil {
		return false, err
	}
	indexed = true
	for object, roles := range q.asked {
		holders, err := q.whole.Holders(object)
		if err != nil {
			return false, err
		}
		permissions := map[string]runtime.Permissions{}
		for _, h := range holders {
			permissions[h.User] = h.Permissions
		}
		for role := range roles {
			indexed = indexed && (built || role.Object.Created)
			for _, h := range holders {
				if h.Role(role.Name) != runtime.False {
					q.note(h.User)
				}
			}
		}
		if built {
			q.holders[object] = permissions
		}
	}
	return indexed, nil
}
