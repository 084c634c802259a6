package drive

import (
	"context"
	"errors"
	"time"

	"github.com/acgregate/acgen/generated/sharing"
	"github.com/acgregate/acgen/runtime"
)

// acgen is the generated code of sharing.acp on a store. Each question gets a new client and a transaction of its own.
// A client that was kept would remember which objects a question had needed, and be quicker when it came again.
type acgen struct{ store runtime.Store }

func (a acgen) MayView(ctx context.Context, user, doc string) (allowed bool, err error) {
	err = sharing.NewClient(a.store).View(ctx, user, func(tx *sharing.Tx) (err error) {
		allowed, err = tx.Doc(sharing.DocID(doc)).MayView()
		return err
	})
	return allowed, err
}

func (a acgen) Viewable(ctx context.Context, user string) (ids []string, err error) {
	err = sharing.NewClient(a.store).View(ctx, user, func(tx *sharing.Tx) error {
		ids = nil
		for doc, err := range tx.ListDoc(sharing.DocActionView) {
			if err != nil {
				return err
			}
			ids = append(ids, string(doc.ID()))
		}
		return nil
	})
	return ids, err
}

const perTransaction = 25_000

// loadAcgen writes the drive to an empty store, through the policy, and so gives the folders and documents their ids.
func (d *Drive) loadAcgen(ctx context.Context, store runtime.Store) (Contender, error) {
	client, start := sharing.NewClient(store), time.Now()
	err := client.TrustedBuildIndexes(ctx)
	each := func(count int, write func(*sharing.Tx, int) error) {
		for first := 0; first < count && err == nil; first += perTransaction {
			err = client.Transact(ctx, "importer", func(tx *sharing.Tx) (err error) {
				for i := first; i < min(first+perTransaction, count) && err == nil; i++ {
					err = write(tx, i)
				}
				return err
			})
		}
	}
	each(len(d.teams), d.writeTeam)
	each(len(d.users), d.writeUser)
	each(len(d.folders), d.writeFolder)
	each(len(d.docs), d.writeDoc)
	return Contender{acgen{store}, "acgen", time.Since(start)}, err
}

func (d *Drive) writeTeam(tx *sharing.Tx, i int) error {
	if t := d.teams[i]; t.parent != none {
		return tx.Team(sharing.TeamID(d.teams[t.parent].id)).Subteams().Add(t.id)
	}
	return nil
}

func (d *Drive) writeUser(tx *sharing.Tx, i int) (err error) {
	for _, t := range d.users[i].teams {
		err = errors.Join(err, tx.Team(sharing.TeamID(d.teams[t].id)).Grant(sharing.TeamRoleMember, d.users[i].id))
	}
	return err
}

func (d *Drive) writeFolder(tx *sharing.Tx, i int) error {
	ref, err := tx.CreateFolder()
	if err != nil {
		return err
	}
	f := &d.folders[i]
	if f.id = string(ref.ID()); f.parent != none {
		err = ref.Parent().Assign(d.folders[f.parent].id)
	}
	for _, t := range f.teams {
		err = errors.Join(err, ref.Teams().Add(d.teams[t].id))
	}
	for _, u := range f.viewers {
		err = errors.Join(err, ref.Grant(sharing.FolderRoleViewer, d.users[u].id))
	}
	return err
}

func (d *Drive) writeDoc(tx *sharing.Tx, i int) error {
	ref, err := tx.CreateDoc()
	if err != nil {
		return err
	}
	doc := &d.docs[i]
	if doc.id = string(ref.ID()); doc.viewer != none {
		err = ref.Grant(sharing.DocRoleViewer, d.users[doc.viewer].id)
	}
	return errors.Join(err, ref.Folder().Assign(d.folders[doc.folder].id))
}
