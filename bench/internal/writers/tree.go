package writers

import (
	"context"
	"database/sql"
	"errors"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/golden/code/drive"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/sqlstore"
)

// Tree makes pages under pages. Listings follow a page's parent backwards, so each child is added to its parent's index.
type Tree struct {
	ctx    context.Context
	client *drive.Client
}

// NewTree opens the store in db.
func NewTree(ctx context.Context, db *sql.DB) (*Tree, error) {
	store, err := sqlstore.Open(ctx, db)
	if err != nil {
		return nil, err
	}
	return &Tree{ctx, drive.NewClient(store)}, nil
}

// A parent has a space and a user of its own, so that it shares no index with another.
type parent struct {
	user  string
	space drive.SpaceID
	page  drive.PageID
}

func (t *Tree) newParent(user string) (p parent, err error) {
	p.user = user
	if p.space, err = createSpace(t.ctx, t.client, user); err != nil {
		return p, err
	}
	err = t.client.Transact(t.ctx, user, func(tx *drive.Tx) error {
		page, err := tx.CreatePage(p.space)
		p.page = page.ID()
		return err
	})
	return p, err
}

func (t *Tree) add(p parent, children int) (attempts int, err error) {
	err = t.client.Transact(t.ctx, p.user, func(tx *drive.Tx) error {
		attempts++
		for range children {
			page, err := tx.CreatePage(p.space)
			if err != nil {
				return err
			}
			if err := page.Parent().Assign(string(p.page)); err != nil {
				return err
			}
		}
		return nil
	})
	return attempts, err
}

// ChildCosts returns the milliseconds that it takes to add a child to a parent with none, and to one with so many.
func (t *Tree) ChildCosts(children, rounds int) (first, later measure.Series, err error) {
	const perLoad, perRound = 5000, 20
	large, err := t.newParent("large")
	for loaded := 0; loaded < children && err == nil; loaded += perLoad {
		_, err = t.add(large, min(perLoad, children-loaded))
	}
	if err != nil {
		return nil, nil, err
	}
	for round := range rounds {
		var times [2]measure.Series
		for i := range perRound {
			empty, err := t.newParent(userOf(round*perRound + i))
			if err != nil {
				return nil, nil, err
			}
			for side, p := range []parent{empty, large} {
				start := time.Now()
				if _, err := t.add(p, 1); err != nil {
					return nil, nil, err
				}
				times[side] = append(times[side], time.Since(start).Seconds()*1000)
			}
		}
		first, later = append(first, times[0].Median()), append(later, times[1].Median())
	}
	return first, later, nil
}

// Crowd tells how writers under one parent fared.
type Crowd struct {
	PerSecond         float64
	Retries, Failures int
}

// Crowd has the writers add so many children each to one parent, all at once.
func (t *Tree) Crowd(writers, each int) (Crowd, error) {
	p, err := t.newParent("crowd")
	if err != nil {
		return Crowd{}, err
	}
	var retries, failures atomic.Int64
	var group errgroup.Group
	start := time.Now()
	for range writers {
		group.Go(func() error {
			for range each {
				attempts, err := t.add(p, 1)
				retries.Add(int64(attempts - 1))
				if errors.Is(err, runtime.ErrConflict) {
					failures.Add(1)
				} else if err != nil {
					return err
				}
			}
			return nil
		})
	}
	err = group.Wait()
	done := int64(writers*each) - failures.Load()
	return Crowd{float64(done) / time.Since(start).Seconds(), int(retries.Load()), int(failures.Load())}, err
}
