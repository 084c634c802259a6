package sqlstore

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

var _ sweep.Tx = (*tx)(nil)

func (t *tx) items(ctx context.Context, clauses string, args ...any) (items []Item, err error) {
	if err := t.usable(ctx); err != nil {
		return nil, err
	}
	rows, err := t.snapshot.sql.QueryContext(ctx, `SELECT id, name_rest, type, state FROM acgen_objects `+clauses, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		item, err := scanItem(rows)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, rows.Err()
}

func clip(name string) string { return name[:min(len(name), maxID)] }

// beyond is above every id that starts with prefix.
func beyond(prefix string) []byte { return []byte(clip(prefix) + strings.Repeat("\xff", 2*maxID)) }

func (t *tx) Buckets(ctx context.Context) (buckets []string, err error) {
	for from := []byte{}; ; {
		items, err := t.items(ctx, `WHERE id > $1 ORDER BY id LIMIT 1`, from)
		if err != nil || len(items) == 0 {
			slices.Sort(buckets)
			return buckets, err
		}
		buckets = append(buckets, items[0].Object.Bucket)
		from = beyond(nameOf(crdt.Object{Bucket: items[0].Object.Bucket}))
	}
}

func (t *tx) Scan(ctx context.Context, r sweep.Range, limit int) (page []sweep.Item, err error) {
	prefix := nameOf(crdt.Object{Bucket: r.Bucket, Key: r.Prefix})
	first := nameOf(crdt.Object{Bucket: r.Bucket, Key: max(r.Prefix, r.From)})
	for from := []byte(clip(first)); len(page) < limit; {
		items, err := t.items(ctx, `WHERE id >= $1 AND id < $2 ORDER BY id LIMIT $3`, from, beyond(prefix), limit)
		if err == nil && len(items) > 0 {
			last := nameOf(items[len(items)-1].Object)
			if from = []byte(idOf(last) + "\x00"); len(last) > maxID {
				var more []Item
				more, err = t.items(ctx, `WHERE id >= $1 AND id < $2`, from, beyond(last))
				items, from = append(items, more...), beyond(last)
			}
		}
		if err != nil {
			return nil, err
		}
		for _, item := range items {
			if name := nameOf(item.Object); name >= first && strings.HasPrefix(name, prefix) {
				page = append(page, sweep.Item(item))
			}
		}
		if len(items) < limit {
			break
		}
	}
	slices.SortFunc(page, func(a, b sweep.Item) int { return strings.Compare(a.Object.Key, b.Object.Key) })
	return page[:min(len(page), limit)], nil
}

func (t *tx) Erase(ctx context.Context, objects []crdt.Object) error {
	err := t.usable(ctx)
	if err != nil {
		return err
	}
	found, err := t.find(ctx, objects)
	if err != nil {
		t.failed = errors.Join(t.failed, err)
		return err
	}
	for _, o := range found {
		if !o.written {
			t.written = append(t.written, o)
		}
		o.kind, o.state, o.written = 0, nil, true
	}
	return nil
}
