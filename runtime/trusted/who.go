package trusted

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/inside"
)

// Others says whether a request is allowed to anyone whom an Audience does not name.
type Others string

const (
	// None means that nobody else is allowed.
	None Others = "none"
	// All means that a user whom the store has never heard of is allowed.
	All Others = "all"
	// Unknown means that the rules could allow someone who cannot be found.
	Unknown Others = "unknown"
)

// Audience is who may make a request.
type Audience struct {
	// Users are those who were found and are allowed, sorted.
	Users  []string `json:"users"`
	Others Others   `json:"others"`
	// Except is set only with All. It has those who were found to be refused all the same, sorted.
	Except []string `json:"except,omitempty"`
}

// Names says which texts a policy compares with the acting user, besides those of the request and the context.
type Names struct {
	Constants []string
	// Fields names registers, sets and maps by type and target, as in "Doc.readers". IDs names types.
	Fields, IDs []string
}

// Who returns who may make the request that try makes. A generated client's TrustedWho calls it with the right names.
// Without names, as for code that an earlier release generated, it searches more widely and never answers None.
//
// It calls try for a stranger, and then for each user who is named in what that decision has read, since for anyone
// else it would go the same way. All is decided in one snapshot, nothing is written, and no hook is told.
// try must do the same for every user. It counts as allowed unless it is refused, so a read counts if any part shows.
func Who[C any](ctx context.Context, client *runtime.Client[C], context C, names *Names, try func(*runtime.Tx[C]) error) (Audience, error) {
	trail := newTrail(names, context)
	tx, err := client.Begin(ctx, trail.stranger, context)
	if err != nil {
		return Audience{}, err
	}
	defer func() { _ = tx.Abort() }()
	inquiry := inside.Of(tx.Tx)
	trail.ledger = inquiry.Inquire(runtime.Hook(trail.noteRequest), trail.noteRole)
	trail.Store, trail.ledger.Store = trail.ledger.Store, trail
	var refusal error
	return trail.audience(func(user string) (bool, error) {
		inquiry.ActAs(user)
		allowed, err := tx.May(func() error { refusal = try(tx.Tx); return refusal })
		// That nobody may is no answer to a request on nothing.
		if d, ok := errors.AsType[*runtime.Denial](refusal); ok && user == trail.stranger && slices.Contains(faults, d.Reason) {
			d.User = "anyone"
			return false, d
		}
		if errors.Is(err, runtime.ErrLimit) {
			trail.doubtful, err = trail.doubtful || user == trail.stranger, nil
		}
		return allowed, err
	})
}

var faults = []runtime.Reason{runtime.NotFound, runtime.Malformed, runtime.Undecided}

// Where the stranger's trail may not be everyone's, those of the candidates are followed too. That need not end
// by itself, since each decision on a create meets a new id.
const maxRounds = 4

func (t *trail) audience(decide func(user string) (bool, error)) (Audience, error) {
	all, err := decide(t.stranger)
	verdicts := map[string]bool{}
	for round := 0; err == nil && (round == 0 || t.doubtful && round < maxRounds); round++ {
		err = t.gather()
		for _, user := range slices.Sorted(maps.Keys(t.candidates)) {
			if _, done := verdicts[user]; !done && err == nil && user != "" && user != t.stranger {
				verdicts[user], err = decide(user)
			}
		}
	}
	if err != nil {
		return Audience{}, err
	}
	a := Audience{Users: []string{}, Others: None}
	if all {
		a.Others = All
	} else if t.doubtful || t.unindexed {
		a.Others = Unknown
	}
	for _, user := range slices.Sorted(maps.Keys(verdicts)) {
		if verdicts[user] && (!all || t.candidates[user]) {
			a.Users = append(a.Users, user)
		} else if !verdicts[user] && all {
			a.Except = append(a.Except, user)
		}
	}
	return a, nil
}
