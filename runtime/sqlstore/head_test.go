package sqlstore

import (
	"fmt"
	"maps"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
)

// headAfter returns what PostgreSQL shows once all commits up to the last have ended, except for the missing one.
func headAfter(last, missing uint64) *head {
	text := "sql/X"
	for number, shown := last, 0; number > 0 && shown < window; number-- {
		if number != missing {
			text, shown = fmt.Sprint(text, ",", number), shown+1
		}
	}
	h := parseHead(text, 0)
	return &h
}

// Programs compare clocks key by key, so a later one must not lack a key because a number was skipped.
func TestLaterClockIsNowhereLower(t *testing.T) {
	for _, missing := range []uint64{0, 5, 40, 70} {
		for first := uint64(1); first < 100; first++ {
			earlier := headAfter(first, missing).clock()
			for last := first; last < 110; last++ {
				later := headAfter(last, missing)
				if err := later.covers(earlier); err != nil || !storetest.Covers(later.clock(), earlier) {
					t.Fatalf("without commit %d, %v comes after %v: %v", missing, later.clock(), earlier, err)
				}
			}
		}
	}
}

func TestClockNoticesEachMissingCommitOfTheWindow(t *testing.T) {
	const last = 100
	for missing := uint64(last - window + 1); missing <= last; missing++ {
		if headAfter(last, missing).covers(headAfter(last, 0).clock()) == nil {
			t.Errorf("the lack of commit %d is not noticed", missing)
		}
	}
}

func TestClockWithoutRecentCommitsHasOneKey(t *testing.T) {
	h := parseHead("sql/X", 100)
	if clock := h.clock(); !maps.Equal(clock, map[string]uint64{"sql/X": 100}) {
		t.Errorf("the clock is %v", clock)
	}
}
