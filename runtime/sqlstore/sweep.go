package sqlstore

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// Item is an object and its value, as the store has them. docs/maintainers/storage.md describes the buckets and keys.
type Item struct {
	Object crdt.Object
	Value  crdt.Value
}

// All yields every object that has been written, from one snapshot and with no access control. It stops after
// an error. It holds one of the database's connections until the loop ends.
func (s *Store) All(ctx context.Context) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		t, err := s.begin(attempt.With(ctx, &attempt.Link{ReadOnly: true}), nil)
		if err == nil {
			defer t.end(ctx)
		}
		for first := ""; err == nil; {
			var page []sweep.Item
			if page, err = t.scan(ctx, "", first, 1000); err == nil && len(page) == 0 {
				return
			}
			for _, item := range page {
				if item.Value.Inexact {
					err = fmt.Errorf("a counter of %q has outgrown 64 bits", item.Object.Key)
					break
				}
				if first = sweep.After(nameOf(item.Object)); !yield(Item(item), nil) {
					return
				}
			}
		}
		yield(Item{}, failure(ctx, "listing", err))
	}
}

var _ sweep.Tx = (*tx)(nil)

func (t *tx) Buckets(ctx context.Context) (buckets []string, err error) {
	for first := ""; ; {
		page, err := t.scan(ctx, "", first, 1)
		if len(page) == 0 {
			slices.Sort(buckets)
			return buckets, failure(ctx, "scan", err)
		}
		buckets = append(buckets, page[0].Object.Bucket)
		next := []byte(nameOf(crdt.Object{Bucket: page[0].Object.Bucket}))
		for next[len(next)-1] == 0xff {
			next = next[:len(next)-1]
		}
		next[len(next)-1]++
		first = string(next)
	}
}

func (t *tx) Scan(ctx context.Context, r sweep.Range, limit int) ([]sweep.Item, error) {
	bucket := nameOf(crdt.Object{Bucket: r.Bucket})
	page, err := t.scan(ctx, bucket+r.Prefix, bucket+max(r.Prefix, r.From), limit)
	return page, failure(ctx, "scan", err)
}

func (t *tx) ReadInexact(ctx context.Context, objects []crdt.Object) ([]crdt.Value, error) {
	return t.read(ctx, objects, true)
}

func (t *tx) Contest(ctx context.Context, register crdt.Object, values []string) error {
	t.failed = t.update(ctx, []crdt.Update{{Object: register, Op: crdt.Add(values)}})
	return failure(ctx, "update", t.failed)
}

func (t *tx) Erase(ctx context.Context, objects []crdt.Object) error {
	updates := make([]crdt.Update, len(objects))
	for i, o := range objects {
		updates[i].Object = o
	}
	err := t.update(ctx, updates)
	t.erases, t.failed = true, cmp.Or(t.failed, err)
	return failure(ctx, "erase", err)
}

const scanObjects = `SELECT id, name_rest, type, state FROM acgen_objects `

// scan returns the lowest objects whose names have the prefix and are not below first.
func (t *tx) scan(ctx context.Context, prefix, first string, limit int) (page []sweep.Item, err error) {
	if err := t.ready(ctx); err != nil {
		return nil, err
	}
	found, err := t.scanTable(ctx, scanObjects+`WHERE id >= $1 AND id < $2 ORDER BY id LIMIT $3`, prefix, first, limit)
	if err == nil && t.store.version > 1 {
		var indexes []*object
		indexes, err = t.scanTable(ctx, t.store.scanIndexes, prefix, first, limit)
		found = append(found, indexes...)
	}
	if err != nil {
		return nil, asConflict(err)
	}
	slices.SortFunc(found, func(a, b *object) int { return strings.Compare(a.name, b.name) })
	page = make([]sweep.Item, min(len(found), limit))
	for i := range page {
		if page[i], err = found[i].item(); err != nil {
			return nil, err
		}
	}
	return page, nil
}

// scanTable may return more than limit. Long names that start alike are in no order, so it takes all such or none.
func (t *tx) scanTable(ctx context.Context, query, prefix, first string, limit int) (found []*object, err error) {
	beyond := func(name string) []byte { return []byte(startOf(name) + strings.Repeat("\xff", 2*maxID)) }
	for from, more, open := []byte(startOf(first)), true, ""; more; {
		upTo := prefix
		if open != "" && len(found) >= limit {
			upTo = open
		}
		rows, err := t.rows(ctx, query, from, beyond(upTo), limit)
		if err != nil || len(rows) == 0 {
			return found, err
		}
		last, full := rows[len(rows)-1].name, len(rows) == limit
		found = append(found, slices.DeleteFunc(rows, func(o *object) bool { return o.name < first || !strings.HasPrefix(o.name, prefix) })...)
		if from, open = append(idOf(last), 0), ""; len(last) > maxID {
			open = last
		}
		more = full && (len(found) < limit || open != "")
	}
	return found, nil
}

// rows runs a query that gives ids, the rests of names, types and states. The type of an index is 0.
func (t *tx) rows(ctx context.Context, query string, args ...any) (found []*object, err error) {
	err = t.query(ctx, func(rows *sql.Rows) error {
		var id, rest string
		o := new(object)
		err := rows.Scan(&id, &rest, &o.stored.kind, &o.stored.state)
		if o.name, o.index = startOf(id)+rest, o.stored.kind == 0; o.index {
			o.stored.kind = crdt.Set
		}
		found = append(found, o)
		return err
	}, query, args...)
	return found, err
}

func (o *object) item() (item sweep.Item, err error) {
	if item.Object, err = parseName(o.name); err == nil {
		item.Object.Type = o.stored.kind
		if item.Value, err = o.value(item.Object); item.Value.Inexact {
			return item, nil
		}
	}
	return item, err
}
