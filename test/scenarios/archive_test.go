package scenarios

import (
	"context"
	"errors"
	"testing"

	"github.com/acgregate/acgen/generated/archive"
	"github.com/acgregate/acgen/runtime"
)

// declassifyThenOpen has an officer strike the secrets from a report at one replica, and open it at another.
func declassifyThenOpen(open func(archive.ReportRef) error) teller {
	return func(ctx context.Context, store runtime.Store) story {
		client := archive.NewClient(store)
		officer := func(do func(archive.ReportRef) error) func() error {
			return func() error {
				return client.Transact(ctx, "olga", func(tx *archive.Tx) error { return do(tx.Report("r1")) })
			}
		}
		write := officer(func(r archive.ReportRef) error {
			return errors.Join(r.Sections().Entry("summary").Assign("Ada did it"), r.Sections().Entry("sources").Assign("Ben"))
		})
		declassify := officer(func(r archive.ReportRef) error {
			return errors.Join(r.Sections().Entry("summary").Assign("someone did it"), r.Sections().Entry("sources").Delete())
		})
		return story{
			setup: func() error {
				return errors.Join(client.TrustedGrant(ctx, archive.ArchiveRoleOfficer.On(), "olga"), write())
			},
			rounds: []round{{{"declassify", 0, declassify}}, {{"open", 1, officer(open)}}},
			look: func(replica runtime.Store) (shown string, err error) {
				err = archive.NewClient(replica).Transact(ctx, "rita", func(tx *archive.Tx) error {
					sections, refusal := tx.Report("r1").Sections().Read()
					shown, err = describe(sections.Value, refusal)
					return err
				})
				return shown, err
			},
			want: map[string]string{"": "refused", "declassify": "refused", "declassify, open": "map[summary:[someone did it]]"},
		}
	}
}

func TestAGrantNeverMeetsTheClassifiedText(t *testing.T) {
	t.Parallel()
	tell(t, declassifyThenOpen(func(r archive.ReportRef) error { return r.Grant(archive.ReportRoleReader, "rita") }))
}

func TestPublishingNeverMeetsTheClassifiedText(t *testing.T) {
	t.Parallel()
	tell(t, declassifyThenOpen(func(r archive.ReportRef) error { return r.Published().Enable() }))
}
