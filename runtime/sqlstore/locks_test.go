package sqlstore

import (
	"fmt"
	"slices"
	"testing"

	"github.com/acgregate/acgen/runtime/internal/attempt"
)

// Otherwise a retry would wait for the statement with a share of an object, which the one before it goes on to write.
func TestStatementIsLockedBeforeAnyObject(t *testing.T) {
	reader := &tx{link: new(attempt.Link), objects: map[identity]*object{}}
	for i := range 100 {
		reader.objects[identity{name: fmt.Sprint(i)}] = &object{name: fmt.Sprint(i), loaded: true}
	}
	for i := range 20 {
		statement := lockOnStatement(fmt.Sprint("DELETE FROM t", i))
		if first := reader.locks(statement, gate)[:3]; !slices.Equal(first, []int64{gate, wholeStore, statement}) {
			t.Errorf("the first locks are %d, and the statement's is %d", first, statement)
		}
	}
}
