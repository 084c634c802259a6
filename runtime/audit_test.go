package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"testing"

	"github.com/acgregate/acgen/golden/code/office"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

func TestLogTellsHowEachTransactionEnded(t *testing.T) {
	var log strings.Builder
	var causes []error
	logger := slog.New(slog.NewTextHandler(&log, nil))
	f := newFixture(t, runtime.WithHook(runtime.LogHook(logger)), runtime.WithOutcomes(runtime.LogOutcomes(logger)),
		runtime.WithOutcomes(func(_ context.Context, o runtime.Outcome) { causes = append(causes, o.Err) }))
	grant := func(tx *office.Tx) error { return tx.Folder("f").Grant(owner, "ann") }
	_ = f.as("root", func(tx *office.Tx) error { return errors.Join(grant(tx), errInjected) })
	_ = f.as("eve", func(tx *office.Tx) error { _ = grant(tx); return nil })
	_ = f.as("root", func(tx *office.Tx) error { return errors.Join(grant(tx), runtime.ErrCommitUnknown) })
	rival := office.NewClient(f.raw)
	f.must("root", func(tx *office.Tx) error {
		if len(causes) == 4 {
			storetest.Must(t, rival.Transact(t.Context(), "root", grant))
		}
		return grant(tx)
	})
	f.spy.afterCommit = runtime.ErrCommitUnknown
	_ = f.as("root", grant)

	var got []string
	numbers := map[string]int{}
	for _, line := range regexp.MustCompile(`msg=(.*?) user=.* tx=(\w+)`).FindAllStringSubmatch(log.String(), -1) {
		if numbers[line[2]] == 0 {
			numbers[line[2]] = len(numbers) + 1
		}
		got = append(got, fmt.Sprint(numbers[line[2]], " ", line[1]))
	}
	equal(t, "log", got, "1 allowed", "1 committed", "2 allowed", "2 aborted", "3 refused", "3 aborted", "4 allowed", "4 aborted",
		"5 allowed", "5 aborted", "6 allowed", "6 committed", "7 allowed", `7 "commit unknown"`)
	for i, want := range map[int]error{0: nil, 1: errInjected, 2: runtime.ErrDenied, 4: runtime.ErrConflict, 5: nil} {
		if !errors.Is(causes[i], want) {
			t.Errorf("transaction %d ended in %v, want %v", i+1, causes[i], want)
		}
	}
}

func TestMapKeysCanBeLeftOutOfTheLog(t *testing.T) {
	var bare, full strings.Builder
	logTo := func(log *strings.Builder) runtime.Hook {
		return runtime.LogHook(slog.New(slog.NewTextHandler(log, nil)))
	}
	f := newFixture(t, runtime.WithHook(runtime.WithoutMapKeys(logTo(&bare))), runtime.WithHook(logTo(&full)))
	write := func(tx *office.Tx) error { return doc(tx).Notes().Entry("s3cret").Text().Assign("x") }
	f.must("root", write)
	if denial := f.refused(runtime.NotAllowed, "eve", write); !strings.Contains(denial, "s3cret") {
		t.Errorf("the caller's denial lost its key: %s", denial)
	}
	f.refused(runtime.Malformed, "eve", func(tx *office.Tx) error {
		return tx.Untyped().Update(at(crdt.Add{"x"}, key("notes", crdt.Map), key("s3cret", crdt.Set)))
	})
	if strings.Contains(bare.String(), "s3cret") || strings.Count(bare.String(), `effect="assign notes[*].text"`) != 2 {
		t.Errorf("without keys:\n%s", &bare)
	}
	if strings.Count(full.String(), "s3cret") != 4 {
		t.Errorf("with keys:\n%s", &full)
	}
}
