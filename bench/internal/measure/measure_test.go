package measure

import (
	"io"
	"strings"
	"testing"
)

func TestFigures(t *testing.T) {
	for _, c := range [][2]string{
		{Format(0.0047), "0.005"}, {Format(0.937), "0.94"}, {Format(16.28), "16.3"}, {Format(99.96), "100"},
		{Format(1_002_030.4), "1,002,030"}, {Count(-1001), "-1,001"},
		{Series{4, 1, 2}.String(), "2.00 (1.00 to 4.00)"}, {Series{4, 6}.Over(Series{2, 2}).String(), "2.50 (2.00 to 3.00)"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestTasksTakeTurnsAtGoingFirst(t *testing.T) {
	var order strings.Builder
	task := func(name string) func() error {
		return func() error { _, err := io.WriteString(&order, name); return err }
	}
	times, err := InTurns(2, 0, task("a"), task("b"))
	if err != nil || order.String() != "abbaab" || len(times[0]) != 2 || len(times[1]) != 2 {
		t.Errorf("got order %s, times %v, error %v", order.String(), times, err)
	}
}
