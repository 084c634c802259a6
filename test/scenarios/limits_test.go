package scenarios

import (
	"context"
	"errors"
	"testing"

	"github.com/acgregate/acgen/generated/archive"
	"github.com/acgregate/acgen/generated/forum"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
)

// These tests pin where the guarantees of docs/security.md end.

func TestARevokeStopsTheNextTransactionButNotAnOpenOne(t *testing.T) {
	t.Parallel()
	store := storetest.Open(t)
	mia, bob := board{t.Context(), forum.NewClient(store)}, board{t.Context(), forum.NewClient(store)}
	storetest.Must(t, errors.Join(mia.client.TrustedGrant(t.Context(), moderator.On("go"), "mia"), mia.grant(writer)()))

	storetest.Must(t, bob.as("bob", func(r forum.BoardRef) error {
		return errors.Join(mia.revoke(writer)(), r.Posts().Add("last words"))
	})())
	// Bob's client has no clock that names the revoke: sharing a data centre is enough.
	storetest.Must(t, refusedAs(runtime.NotAllowed, bob.as("bob", func(r forum.BoardRef) error { return r.Posts().Add("more") })()))
}

func TestOpeningAlsoShowsWhatIsWrittenConcurrently(t *testing.T) {
	t.Parallel()
	tell(t, func(ctx context.Context, store runtime.Store) story {
		s := declassifyThenOpen(func(r archive.ReportRef) error { return r.Published().Enable() })(ctx, store)
		s.rounds[1] = append(s.rounds[1], step{"edit", 0, func() error {
			return archive.NewClient(store).Transact(ctx, "olga", func(tx *archive.Tx) error {
				return tx.Report("r1").Sections().Entry("sources").Assign("Cy")
			})
		}})
		s.want["declassify, edit"] = "refused"
		s.want["declassify, open, edit"] = "map[sources:[Cy] summary:[someone did it]]"
		return s
	})
}
