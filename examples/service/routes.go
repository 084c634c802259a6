package main

import (
	"fmt"
	"net/http"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/generated/stats"
)

func routes(client *stats.Client) http.Handler {
	mux := http.NewServeMux()
	for pattern, show := range map[string]func(*stats.Tx, call) ([]byte, error){
		"GET /exercises/{exercise}":                   showExercise,
		"GET /exercises/{exercise}/groups/{group}":    showGroup,
		"GET /exercises/{exercise}/results/{student}": showResult,
	} {
		mux.Handle(pattern, endpoint(client, show))
	}
	for pattern, change := range map[string]func(*stats.Tx, call) error{
		"PUT /exercises/{exercise}/open":                                openRegistration,
		"DELETE /exercises/{exercise}/open":                             closeRegistration,
		"PUT /exercises/{exercise}/students/{student}":                  register,
		"PUT /exercises/{exercise}/groups/{group}/members/{student}":    join,
		"DELETE /exercises/{exercise}/groups/{group}/members/{student}": leave,
		"PUT /exercises/{exercise}/groups/{group}/tutors/{tutor}":       appoint,
		"DELETE /exercises/{exercise}/groups/{group}/tutors/{tutor}":    dismiss,
		"PUT /exercises/{exercise}/results/{student}/points/{sheet}":    mark,
	} {
		mux.Handle(pattern, endpoint(client, func(tx *stats.Tx, c call) ([]byte, error) { return nil, change(tx, c) }))
	}
	return mux
}

func (c call) exercise() stats.ExerciseID { return stats.ExerciseID(c.PathValue("exercise")) }
func (c call) group() stats.GroupID       { return stats.GroupID(c.PathValue("group")) }
func (c call) student() stats.StudentID   { return stats.StudentID(c.PathValue("student")) }

func showExercise(tx *stats.Tx, c call) ([]byte, error) {
	exercise := tx.Exercise(c.exercise())
	data, err := exercise.Read()
	if err != nil {
		return nil, err
	}
	return page(tx, data, offers{
		"open":     exercise.Open().Enable,
		"close":    exercise.Open().Disable,
		"register": func() error { return exercise.Students().Add(c.user) },
	})
}

func showGroup(tx *stats.Tx, c call) ([]byte, error) {
	group := tx.Group(c.exercise(), c.group())
	data, err := group.Read()
	if err != nil {
		return nil, err
	}
	return page(tx, data, offers{
		"join":    func() error { return group.Members().Add(c.user) },
		"leave":   func() error { return group.Members().Remove(c.user) },
		"appoint": func() error { return group.Grant(stats.GroupRoleTutor, c.user) },
	})
}

func showResult(tx *stats.Tx, c call) ([]byte, error) {
	result := tx.Result(c.exercise(), c.student())
	data, err := result.Read()
	if err != nil {
		return nil, err
	}
	sheets, err := tx.Exercise(c.exercise()).Sheets().Read()
	if err != nil {
		return nil, err
	}
	actions := offers{}
	for sheet := range sheets.Value {
		actions["mark "+sheet] = func() error { return result.Points().Entry(sheet).Assign(0) }
	}
	return page(tx, data, actions)
}

func openRegistration(tx *stats.Tx, c call) error {
	return tx.Exercise(c.exercise()).Open().Enable()
}

func closeRegistration(tx *stats.Tx, c call) error {
	return tx.Exercise(c.exercise()).Open().Disable()
}

func register(tx *stats.Tx, c call) error {
	return tx.Exercise(c.exercise()).Students().Add(string(c.student()))
}

// join also hands the student's homework to the group's tutor. Both happen, or neither.
func join(tx *stats.Tx, c call) error {
	if err := tx.Group(c.exercise(), c.group()).Members().Add(string(c.student())); err != nil {
		return err
	}
	return tx.Result(c.exercise(), c.student()).Group().Assign(string(c.group()))
}

func leave(tx *stats.Tx, c call) error {
	return tx.Group(c.exercise(), c.group()).Members().Remove(string(c.student()))
}

func appoint(tx *stats.Tx, c call) error {
	return tx.Group(c.exercise(), c.group()).Grant(stats.GroupRoleTutor, c.PathValue("tutor"))
}

func dismiss(tx *stats.Tx, c call) error {
	return tx.Group(c.exercise(), c.group()).Revoke(stats.GroupRoleTutor, c.PathValue("tutor"))
}

func mark(tx *stats.Tx, c call) error {
	points, err := strconv.ParseInt(strings.TrimSpace(string(c.body)), 10, 64)
	if err != nil {
		return fmt.Errorf("%w: the body must be a whole number of points", errBadRequest)
	}
	return tx.Result(c.exercise(), c.student()).Points().Entry(c.PathValue("sheet")).Assign(points)
}
