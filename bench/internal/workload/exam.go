package workload

import "github.com/acgregate/acgen/generated/stats"

// The sizes at scale 1. Each exercise ends in an exam, and the remaining exams are trials that are open to all.
const (
	exams      = 6
	examSize   = 200
	trialSize  = 50
	tasks      = 5
	taskPoints = 20
	grades     = 10
)

type exam struct {
	id       stats.ExamID
	examiner string
	open     bool
}

func (e exam) in(tx *stats.Tx) stats.ExamRef { return tx.Exam(e.id) }

func (g *generator) exam(i int, c *course) {
	e := exam{stats.ExamID(numbered("exam", i)), numbered("examiner", i), i >= exercises}
	g.add(appointing, Action{"appoint an assistant or examiner", "admin", Admin, func(tx *stats.Tx) []Step {
		return []Step{check(e.in(tx).Title(), is("")), grant(e.in(tx), stats.ExamRoleExaminer, e.examiner)}
	}})
	g.add(preparingExams, Action{"set an exam", "examiner", e.examiner, e.set})
	size := examSize
	if e.open {
		size = trialSize
	}
	for _, s := range some(g.Rand, c.students, g.scaled(size)) {
		g.sit(e, s)
	}
	g.add(publishing, Action{"publish an exam", "examiner", e.examiner, func(tx *stats.Tx) []Step {
		it := e.in(tx)
		return []Step{check(it.Published(), is(false)), show(it.Participants()), enable(it.Published())}
	}})
}

func (e exam) set(tx *stats.Tx) []Step {
	it := e.in(tx)
	steps := []Step{check(it.Title(), is("")), assign(it.Title(), "Title of "+string(e.id)), assign(it.Date(), "2018-02-19")}
	for task := range tasks {
		steps = append(steps, assign(it.Tasks().Entry(numbered("task", task)), int64(taskPoints)))
	}
	for grade := range grades {
		steps = append(steps, assign(it.Grades().Entry(numbered("grade", grade)), int64(grade*tasks*taskPoints/grades)))
	}
	if e.open {
		steps = append(steps, enable(it.Open()))
	}
	return steps
}

func (g *generator) sit(e exam, s student) {
	result := func(tx *stats.Tx) stats.ExamResultRef { return tx.ExamResult(e.id, stats.StudentID(s.name)) }
	g.add(enteringExams, e.entry(s))
	var total int64
	for task := range tasks {
		name, points := numbered("task", task), g.Int64N(taskPoints)
		total += points
		g.add(markingExams, Action{"mark an exam task", "examiner", e.examiner, func(tx *stats.Tx) []Step {
			mark := result(tx).Points().Entry(name)
			return []Step{
				check(e.in(tx).Tasks().Entry(name), atLeast(points)), check(e.in(tx).Participants(), has(s.name)),
				check(mark, unset), assign(mark, points),
			}
		}})
	}
	grade := numbered("grade", int(total)*grades/(tasks*taskPoints))
	g.add(grading, Action{"give a grade", "examiner", e.examiner, func(tx *stats.Tx) []Step {
		return []Step{
			check(e.in(tx).Grades(), entries[[]int64](grades)), check(result(tx).Points(), entries[[]int64](tasks)),
			check(result(tx).Grade(), unset), assign(result(tx).Grade(), grade),
		}
	}})
	g.add(readingResults, Action{"look at one's exam result", "student", s.name, func(tx *stats.Tx) []Step {
		return []Step{
			check(e.in(tx).Published(), is(true)), check(e.in(tx).Grades(), entries[[]int64](grades)),
			check(result(tx), func(r stats.ExamResultData) bool { return has(grade)(r.Grade.Value) }),
		}
	}})
}

func (e exam) entry(s student) Action {
	if e.open {
		return Action{"register for a trial exam", "student", s.name, func(tx *stats.Tx) []Step {
			it := e.in(tx)
			return []Step{show(s.account(tx)), show(it.Date()), check(it.Open(), is(true)), add(it.Participants(), s.name)}
		}}
	}
	return Action{"admit a student to an exam", "examiner", e.examiner, func(tx *stats.Tx) []Step {
		it := e.in(tx)
		return []Step{check(it.Published(), is(false)), check(it.Participants(), lacks(s.name)), add(it.Participants(), s.name)}
	}}
}
