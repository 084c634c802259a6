package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/bench/internal/engines"
	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
)

type guardsCommand struct {
	storeFlags
	timingFlags
	Members []int `default:"100,100000" help:"The sizes of the set."`
}

func (c *guardsCommand) Run(s *session) error {
	if len(c.Members) == 0 || slices.Min(c.Members) < 1 {
		return errors.New("--members must be at least 1")
	}
	return c.with(s, func(store runtime.Store) error {
		s.header("Members", "Decision alone: ns", "Transaction, unguarded: ms", "Transaction, guarded: ms")
		for _, members := range c.Members {
			times, err := c.time(s.ctx, store, members)
			if err != nil {
				return err
			}
			s.row(measure.Count(members), times[0].String(), times[1].Per(1e6).String(), times[2].Per(1e6).String())
		}
		return nil
	})
}

// time has an examiner give a grade, which stats.acp allows only if the student is among the exam's participants.
func (c *guardsCommand) time(ctx context.Context, store runtime.Store, members int) ([]measure.Series, error) {
	ctx, release := context.WithCancel(ctx)
	defer release()
	names := make([]string, members)
	for i := range names {
		names[i] = fmt.Sprintf("student%06d", i)
	}
	side := replay.Guarded(store)
	err := side.Loader.Transact(ctx, workload.Admin, func(tx *stats.Tx) error {
		return errors.Join(tx.Exam("final").Grant(stats.ExamRoleExaminer, "eva"), tx.Exam("final").Participants().Add(names...))
	})
	if err != nil {
		return nil, err
	}
	grade := func(tx *stats.Tx) error {
		return tx.ExamResult("final", stats.StudentID(names[members/3])).Grade().Assign("1.0")
	}
	request, err := engines.Ask(ctx, side, "eva", grade)
	if err != nil {
		return nil, err
	}
	return c.inTurns(
		engines.Procedure("acgen", stats.DecisionProcedure{}, []*engines.Request{request}).DecideAll,
		func() error { return side.Loader.Transact(ctx, "eva", grade) },
		func() error { return side.Client.Transact(ctx, "eva", grade) },
	)
}
