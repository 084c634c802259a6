package central

import (
	"errors"
	"testing"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

func TestTheServerDecidesByThePolicy(t *testing.T) {
	side, err := Side(t.Context(), antidotetest.New(), 0)
	if err != nil {
		t.Fatal(err)
	}
	open := func(tx *stats.Tx) error { return tx.Exam("final").Open().Enable() }
	appoint := func(tx *stats.Tx) error { return tx.Exam("final").Grant(stats.ExamRoleExaminer, "eva") }
	list := func(tx *stats.Tx) error { return side.BeforeRead("sam", tx.Exam("final").Participants().Locate()) }
	for i, step := range []struct {
		user string
		do   func(*stats.Tx) error
		want error
	}{
		{"eva", open, runtime.ErrDenied}, {"eva", appoint, runtime.ErrDenied}, {"admin", appoint, nil},
		{"eva", open, nil}, {"sam", list, runtime.ErrDenied},
	} {
		if err := side.Client.Transact(t.Context(), step.user, step.do); !errors.Is(err, step.want) {
			t.Errorf("step %d: got %v, want %v", i, err, step.want)
		}
	}
}
