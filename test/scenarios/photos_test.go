package scenarios

import (
	"context"
	"slices"
	"testing"

	"github.com/acgregate/acgen/generated/photos"
	"github.com/acgregate/acgen/runtime"
)

// unfriendThenUpload has Alice unfriend Bob at replica 0, and upload with the client that uploader returns.
func unfriendThenUpload(uploadAt int, uploader func(first *photos.Client, store runtime.Store) *photos.Client) teller {
	return func(ctx context.Context, store runtime.Store) story {
		client := photos.NewClient(store)
		return story{
			setup: func() error {
				return client.Transact(ctx, "alice", func(tx *photos.Tx) error {
					return tx.Profile("alice").Friends().Add("bob", "carol")
				})
			},
			rounds: []round{
				{{"unfriend", 0, func() error {
					return client.Transact(ctx, "alice", func(tx *photos.Tx) error {
						return tx.Profile("alice").Friends().Remove("bob")
					})
				}}},
				{{"upload", uploadAt, func() error {
					return uploader(client, store).Transact(ctx, "alice", func(tx *photos.Tx) error {
						return tx.Album("alice", "party").Photos().Add("karaoke.jpg")
					})
				}}},
			},
			look: partyAsSeenBy(ctx, "bob"),
			want: map[string]string{"": "[]", "unfriend": "refused", "unfriend, upload": "refused"},
		}
	}
}

func partyAsSeenBy(ctx context.Context, user string) func(runtime.Store) (string, error) {
	return func(replica runtime.Store) (shown string, err error) {
		err = photos.NewClient(replica).Transact(ctx, user, func(tx *photos.Tx) error {
			shown, err = describe(tx.Album("alice", "party").Photos().Read())
			return err
		})
		return shown, err
	}
}

func sameClient(first *photos.Client, _ runtime.Store) *photos.Client { return first }

func TestBobNeverSeesThePhotos(t *testing.T) {
	t.Parallel()
	tell(t, unfriendThenUpload(0, sameClient))
}

func TestBobNeverSeesPhotosUploadedElsewhere(t *testing.T) {
	t.Parallel()
	tell(t, unfriendThenUpload(1, sameClient))
}

func TestBobNeverSeesPhotosUploadedByAClientThatWasHandedTheClock(t *testing.T) {
	t.Parallel()
	tell(t, unfriendThenUpload(1, func(first *photos.Client, store runtime.Store) *photos.Client {
		second := photos.NewClient(store)
		second.Observe(first.Clock())
		return second
	}))
}

func TestCarolStillSeesThePhotos(t *testing.T) {
	t.Parallel()
	tell(t, func(ctx context.Context, store runtime.Store) story {
		s := unfriendThenUpload(1, sameClient)(ctx, store)
		s.look = partyAsSeenBy(ctx, "carol")
		s.want = map[string]string{"": "[]", "unfriend": "[]", "unfriend, upload": "[karaoke.jpg]"}
		return s
	})
}

// This is the limit of the guarantee, and also shows that the exploration finds a leak where there is one.
func TestWithoutTheClockSomeOrderShowsBobThePhotos(t *testing.T) {
	t.Parallel()
	faults := explore(t, unfriendThenUpload(1, func(_ *photos.Client, store runtime.Store) *photos.Client {
		return photos.NewClient(store)
	})).faults()
	if want := []string{`a replica has only [upload], and shows "[karaoke.jpg]"`}; !slices.Equal(faults, want) {
		t.Errorf("found %q, want %q", faults, want)
	}
}
