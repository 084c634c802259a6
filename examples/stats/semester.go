package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
)

// semester runs each step as a transaction, and stops at the first error that is not a denial.
type semester struct {
	ctx    context.Context
	client *stats.Client
	out    io.Writer
	err    error

	algo  stats.ExerciseID
	final stats.ExamID
}

func playSemester(ctx context.Context, store runtime.Store, term string, out io.Writer) error {
	s := &semester{
		ctx: ctx, client: stats.NewClient(store), out: out,
		algo: stats.ExerciseID("algo-" + term), final: stats.ExamID("final-" + term),
	}
	s.err = s.client.TrustedGrant(ctx, stats.SiteRoleAdmin.On(), "root")
	s.prepare()
	s.signUp()
	s.homework()
	s.exam()
	return s.err
}

func (s *semester) prepare() {
	s.heading("Before the semester")
	s.try("root", "appoints ann as assistant and eva as examiner", func(tx *stats.Tx) error {
		return errors.Join(
			tx.Exercise(s.algo).Grant(stats.ExerciseRoleAssistant, "ann"),
			tx.Exam(s.final).Grant(stats.ExamRoleExaminer, "eva"),
		)
	})
	s.try("ann", "sets up a sheet, and a group with tina as its tutor", func(tx *stats.Tx) error {
		return errors.Join(
			tx.Exercise(s.algo).Sheets().Entry("s1").MaxPoints().Assign(20),
			tx.Exercise(s.algo).Groups().Add("g1"),
			tx.Group(s.algo, "g1").Day().Assign("Monday"),
			tx.Group(s.algo, "g1").Grant(stats.GroupRoleTutor, "tina"),
		)
	})
	s.try("tina", "makes herself assistant", func(tx *stats.Tx) error {
		return tx.Exercise(s.algo).Grant(stats.ExerciseRoleAssistant, "tina")
	})
}

func (s *semester) signUp() {
	s.heading("Registration")
	join := func(student string) func(*stats.Tx) error {
		return func(tx *stats.Tx) error {
			if err := tx.Group(s.algo, "g1").Members().Add(student); err != nil {
				return err
			}
			return tx.Result(s.algo, stats.StudentID(student)).Group().Assign("g1")
		}
	}
	s.try("sam", "registers for the exercise", func(tx *stats.Tx) error { return tx.Exercise(s.algo).Students().Add("sam") })
	s.try("sam", "joins the group too early", join("sam"))
	s.try("ann", "opens registration", func(tx *stats.Tx) error { return tx.Exercise(s.algo).Open().Enable() })
	s.try("sam", "joins the group", join("sam"))
	s.try("sam", "signs eve up too", join("eve"))
}

func (s *semester) homework() {
	s.heading("Homework")
	mark := func(points int64) func(*stats.Tx) error {
		return func(tx *stats.Tx) error { return tx.Result(s.algo, "sam").Points().Entry("s1").Assign(points) }
	}
	points := func(tx *stats.Tx) (string, error) {
		points, err := tx.Result(s.algo, "sam").Points().Read()
		return fmt.Sprint(points.Value), err
	}
	s.try("tina", "gives sam 17 points", mark(17))
	s.try("sam", "makes that 20", mark(20))
	s.look("sam", "looks at his points", points)
	s.look("eve", "looks at sam's points", points)
	s.look("eve", "looks at the group", func(tx *stats.Tx) (string, error) {
		group, err := tx.Group(s.algo, "g1").Read()
		return fmt.Sprintf("day %v, members withheld: %v", group.Day.Value, group.Members.Withheld), err
	})
}

func (s *semester) exam() {
	s.heading("The exam")
	grade := func(tx *stats.Tx) (string, error) {
		grade, err := tx.ExamResult(s.final, "sam").Grade().Read()
		return fmt.Sprint(grade), err
	}
	s.try("eve", "registers for the closed exam", func(tx *stats.Tx) error { return tx.Exam(s.final).Participants().Add("eve") })
	s.try("eva", "enters sam, and grades him", func(tx *stats.Tx) error {
		return errors.Join(tx.Exam(s.final).Participants().Add("sam"), tx.ExamResult(s.final, "sam").Grade().Assign("1.3"))
	})
	s.look("sam", "looks at his grade too early", grade)
	s.try("eva", "publishes the results", func(tx *stats.Tx) error { return tx.Exam(s.final).Published().Enable() })
	s.look("sam", "looks at his grade", grade)
	s.look("tina", "looks at sam's grade", grade)
}

func (s *semester) heading(text string) {
	if s.err == nil {
		fmt.Fprintln(s.out, text)
	}
}

func (s *semester) try(user, what string, action func(*stats.Tx) error) {
	s.look(user, what, func(tx *stats.Tx) (string, error) { return "", action(tx) })
}

func (s *semester) look(user, what string, action func(*stats.Tx) (string, error)) {
	if s.err != nil {
		return
	}
	var seen string
	err := s.client.Transact(s.ctx, user, func(tx *stats.Tx) (err error) {
		seen, err = action(tx)
		return err
	})
	var denial *runtime.Denial
	switch {
	case errors.As(err, &denial):
		fmt.Fprintf(s.out, "  refused  %s %s\n           %v\n", user, what, denial)
	case err != nil:
		s.err = fmt.Errorf("%s %s: %w", user, what, err)
	case seen != "":
		fmt.Fprintf(s.out, "  allowed  %s %s: %s\n", user, what, seen)
	default:
		fmt.Fprintf(s.out, "  allowed  %s %s\n", user, what)
	}
}
