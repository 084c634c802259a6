package trusted

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/sweep"
)

// RolePatterns returns the key patterns, such as "doc/{}", of the types on which anyone has a role in a policy's bucket.
// It finds types that the spec has dropped, with one look-up for each. On a store that is not SQL it finds none.
func RolePatterns(ctx context.Context, store runtime.Store, bucket string) (patterns []string, err error) {
	tx, err := store.Begin(ctx, nil)
	if err != nil {
		return nil, err
	}
	defer func() { _ = tx.Abort(ctx) }()
	scanner, ok := tx.(sweep.Tx)
	for rest := (sweep.Range{Bucket: layout.RolesOf(bucket, "", "").Shard("").Bucket}); ok; {
		first, err := scanner.Scan(ctx, rest, 1)
		if err != nil || len(first) == 0 {
			return patterns, err
		}
		digits, text, _ := strings.Cut(first[0].Object.Key, ":")
		n, err := strconv.Atoi(digits)
		if err != nil || n < 0 || n > len(text) {
			return nil, fmt.Errorf("the index key %q is damaged", first[0].Object.Key)
		}
		patterns, rest.From = append(patterns, text[:n]), layout.Join(text[:n])+"\xff"
	}
	return nil, nil
}
