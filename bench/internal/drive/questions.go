package drive

import (
	"context"
	"fmt"
	"hash/maphash"
	"math/rand/v2"
)

// Engine answers questions about a drive that it has loaded.
type Engine interface {
	MayView(ctx context.Context, user, doc string) (bool, error)
	// Viewable returns the ids of all the documents that the user may view, in any order.
	Viewable(ctx context.Context, user string) ([]string, error)
}

// Question asks an engine one thing, and fails unless the answer is right.
type Question func(context.Context, Engine) error

// Kind is many questions of one sort, about users and documents that are drawn at random.
type Kind struct {
	Name      string
	Questions []Question
}

// Kinds draws so many checks and listings of each sort. The drive must have been loaded.
func (d *Drive) Kinds(checks, listings int, seed uint64) []Kind {
	random := rand.New(rand.NewPCG(seed, 1))
	const usersEach = membersEach + guestsEach
	departments := len(d.users) / usersEach
	member := func(department int) int { return department*usersEach + random.IntN(membersEach) }
	guest := func(department int) int { return department*usersEach + membersEach + random.IntN(guestsEach) }

	check := func(name string, allowed bool, whoAsks func(doc int) (user int)) Kind {
		kind := Kind{Name: name}
		for len(kind.Questions) < checks {
			doc := random.IntN(len(d.docs))
			if user := whoAsks(doc); user != none && d.mayView(user, doc) == allowed {
				kind.Questions = append(kind.Questions, checkOf(d.users[user].id, d.docs[doc].id, allowed))
			}
		}
		return kind
	}
	list := func(name string, whoAsks func(department int) (user int)) Kind {
		var questions []Question
		listed := 0
		for range listings {
			user := whoAsks(random.IntN(departments))
			want := d.viewable(user)
			questions, listed = append(questions, listingOf(d.users[user].id, want)), listed+len(want)
		}
		return Kind{fmt.Sprintf("%s, about %d documents", name, listed/listings), questions}
	}
	return []Kind{
		check("check, shared directly", true, func(doc int) int { return d.docs[doc].viewer }),
		check("check, through folders and teams", true, func(doc int) int { return member(doc / DocsPerDepartment) }),
		check("check, refused", false, func(int) int { return random.IntN(len(d.users)) }),
		list("a guest's listing", guest),
		list("a member's listing", member),
	}
}

func checkOf(user, doc string, want bool) Question {
	return func(ctx context.Context, e Engine) error {
		got, err := e.MayView(ctx, user, doc)
		if err == nil && got != want {
			err = fmt.Errorf("wrong answer: %t to whether %s may view %s", got, user, doc)
		}
		return err
	}
}

func listingOf(user string, want []string) Question {
	wanted, count := fingerprint(want), len(want)
	return func(ctx context.Context, e Engine) error {
		got, err := e.Viewable(ctx, user)
		if err == nil && fingerprint(got) != wanted {
			err = fmt.Errorf("wrong answer: %s may view %d documents, and the %d listed are not those", user, count, len(got))
		}
		return err
	}
}

var fingerprintSeed = maphash.MakeSeed()

// fingerprint is the same in any order. Sorting the answers would cost time only for the engine that gives them unsorted.
func fingerprint(ids []string) (sum uint64) {
	for _, id := range ids {
		sum += maphash.String(fingerprintSeed, id)
	}
	return sum
}
