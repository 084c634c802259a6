package operator

import (
	"context"
	"io"
	"slices"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Names returns the objects of some places.
func (o *Operator) Names(places []lang.Place) (names []crdt.Object) {
	for _, place := range places {
		names = append(names, o.types.object(place))
	}
	return names
}

// Place returns the object that package bulk has named.
func (o *Operator) Place(object bulk.Object) lang.Place {
	i := slices.IndexFunc(o.policy.Objects, func(kind *lang.Object) bool { return kind.Name == object.Type })
	return lang.Place{Object: o.policy.Objects[i], IDs: object.IDs}
}

// Destroy ends the life of a created object.
func (o *Operator) Destroy(ctx context.Context, place lang.Place) error {
	return plainly(bulk.Destroy(ctx, o.client, o.types.object(place)))
}

// List returns, sorted, the live objects of a type whose ids start with scope.
func (o *Operator) List(ctx context.Context, kind *lang.Object, scope []string) (found []lang.Place, missed bulk.Missed, err error) {
	missed, err = bulk.List(ctx, o.client, bulk.Search{Types: []string{kind.Name}}, func(object bulk.Object) error {
		if slices.Equal(object.IDs[:len(scope)], scope) {
			found = append(found, lang.Place{Object: kind, IDs: object.IDs})
		}
		return nil
	})
	slices.SortFunc(found, func(a, b lang.Place) int { return slices.Compare(a.IDs, b.IDs) })
	return found, missed, err
}

// Purge is bulk.Purge.
func (o *Operator) Purge(ctx context.Context, options bulk.PurgeOptions) (bulk.Purged, error) {
	return bulk.Purge(ctx, o.client, options)
}

// Export is bulk.Export.
func (o *Operator) Export(ctx context.Context, to io.Writer, options bulk.ExportOptions) (bulk.Exported, error) {
	return bulk.Export(ctx, o.client, to, options)
}

// Import is bulk.Import.
func (o *Operator) Import(ctx context.Context, file io.ReadSeeker, options bulk.ImportOptions) (bulk.Imported, error) {
	return bulk.Import(ctx, o.client, file, options)
}
