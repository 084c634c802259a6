package workload

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/generated/stats"
)

// The sizes at scale 1.
const (
	accounts     = 1000
	exercises    = 4
	courseSize   = 400
	groupSize    = 25
	teamSize     = 3
	weeks        = 12
	sheetPoints  = 20
	askAssistant = 10 // one student in so many has an assistant look into their points
)

type course struct {
	id        stats.ExerciseID
	assistant string
	students  []student
}

type group struct {
	course *course
	id     stats.GroupID
	tutor  string
}

// student is one person in one exercise.
type student struct {
	group
	name string
}

func (c *course) in(tx *stats.Tx) stats.ExerciseRef { return tx.Exercise(c.id) }
func (g group) in(tx *stats.Tx) stats.GroupRef      { return tx.Group(g.course.id, g.id) }

func (s student) account(tx *stats.Tx) stats.AccountRef { return tx.Account(stats.PersonID(s.name)) }
func (s student) result(tx *stats.Tx) stats.ResultRef {
	return tx.Result(s.course.id, stats.StudentID(s.name))
}

func (g *generator) accounts() []string {
	names := make([]string, g.scaled(accounts))
	for i := range names {
		name := fmt.Sprintf("student%05d", i+1)
		names[i] = name
		g.add(appointing, Action{"create an account", "student", name, func(tx *stats.Tx) []Step {
			account := tx.Account(stats.PersonID(name))
			return []Step{
				check(account.Name(), is("")),
				assign(account.Name(), "Name of "+name),
				assign(account.StudentNumber(), fmt.Sprint(400_000+i)),
				assign(account.Email(), name+"@example.org"),
			}
		}})
	}
	return names
}

func (g *generator) exercise(i int, people []string) *course {
	c := &course{id: stats.ExerciseID(numbered("exercise", i)), assistant: numbered("assistant", i)}
	g.add(appointing, Action{"appoint an assistant or examiner", "admin", Admin, func(tx *stats.Tx) []Step {
		return []Step{check(c.in(tx).Title(), is("")), grant(c.in(tx), stats.ExerciseRoleAssistant, c.assistant)}
	}})
	g.add(preparing, Action{"open an exercise", "assistant", c.assistant, func(tx *stats.Tx) []Step {
		e := c.in(tx)
		return []Step{
			check(e.Title(), is("")),
			assign(e.Title(), numbered("Lecture ", i)), assign(e.Semester(), numbered("Term ", i)), enable(e.Open()),
		}
	}})
	for names := range slices.Chunk(some(g.Rand, people, g.scaled(courseSize)), groupSize) {
		g.class(c, names)
	}
	g.add(formingTeams, Action{"close registration", "assistant", c.assistant, func(tx *stats.Tx) []Step {
		e := c.in(tx)
		return []Step{check(e.Open(), is(true)), check(e.Students(), has(c.students[0].name)), disable(e.Open())}
	}})
	for week := range weeks {
		g.add(firstWeek+2*week, Action{"set a sheet", "assistant", c.assistant, func(tx *stats.Tx) []Step {
			sheet := c.in(tx).Sheets().Entry(numbered("sheet", week))
			return []Step{
				check(c.in(tx).Sheets(), entries[stats.ExerciseSheetsEntryData](week)),
				assign(sheet.Title(), numbered("Sheet ", week)), assign(sheet.MaxPoints(), int64(sheetPoints)),
			}
		}})
	}
	return c
}

func (g *generator) class(c *course, names []string) {
	n := len(c.students) / groupSize
	class := group{c, stats.GroupID(numbered("group", n)), numbered(string(c.id)+"-tutor", n/2)}
	g.add(preparing, Action{"make a group and appoint its tutor", "assistant", c.assistant, func(tx *stats.Tx) []Step {
		groups, it := c.in(tx).Groups(), class.in(tx)
		return []Step{
			check(groups, lacks(string(class.id))), add(groups, string(class.id)),
			assign(it.Day(), "Monday"), assign(it.Time(), "10:00"), assign(it.Location(), numbered("Room ", n)),
			grant(it, stats.GroupRoleTutor, class.tutor),
		}
	}})
	first := len(c.students)
	for i, name := range names {
		s := student{class, name}
		c.students = append(c.students, s)
		g.enrol(s, numbered("team", i/teamSize))
	}
	members := c.students[first:]
	g.add(preparingExams, Action{"list a group's points", "tutor", class.tutor, func(tx *stats.Tx) []Step {
		steps := []Step{show(c.in(tx).Sheets()), show(class.in(tx).Members())}
		for _, s := range members {
			steps = append(steps, show(s.result(tx).Points()))
		}
		return steps
	}})
}

func (g *generator) enrol(s student, team string) {
	c := s.course
	g.add(registering, Action{"register for an exercise", "student", s.name, func(tx *stats.Tx) []Step {
		return []Step{show(s.account(tx)), show(c.in(tx).Title()), check(c.in(tx).Open(), is(true)), add(c.in(tx).Students(), s.name)}
	}})
	g.add(choosingGroups, Action{"join a group", "student", s.name, func(tx *stats.Tx) []Step {
		return []Step{
			check(c.in(tx).Open(), is(true)), check(c.in(tx).Groups(), has(string(s.id))), check(s.result(tx).Group(), unset),
			add(s.in(tx).Members(), s.name), assign(s.result(tx).Group(), string(s.id)),
		}
	}})
	g.add(formingTeams, Action{"put a student in a team", "tutor", s.tutor, func(tx *stats.Tx) []Step {
		it := s.in(tx)
		return []Step{check(it.Members(), has(s.name)), show(it.Teams()), add(it.Teams().Entry(team), s.name)}
	}})
	g.add(firstWeek+1, Action{"look at one's group and team", "student", s.name, func(tx *stats.Tx) []Step {
		return []Step{show(s.result(tx).Group()), show(s.in(tx).Location()), check(s.in(tx).Teams().Entry(team), has(s.name))}
	}})
	if len(c.students)%askAssistant == 1 {
		g.add(g.markingPhase(), Action{"look into a student's points", "assistant", c.assistant, func(tx *stats.Tx) []Step {
			return []Step{show(c.in(tx).Sheets()), check(c.in(tx).Students(), has(s.name)), show(s.result(tx))}
		}})
	}
}

func (g *generator) markingPhase() int { return firstWeek + 2*g.IntN(weeks) + 1 }

func (g *generator) students() (all []student) {
	for _, c := range g.courses {
		all = append(all, c.students...)
	}
	return all
}

// markHomework marks n sheets. At a tiny scale, where setting up uses most of the volume, it still marks half of all.
func (g *generator) markHomework(n int) {
	students := g.students()
	due := g.Perm(len(students) * weeks)
	for _, i := range due[:min(max(n, len(due)/2), len(due))] {
		s, week, points := students[i/weeks], i%weeks, g.Int64N(sheetPoints+1)
		sheet := numbered("sheet", week)
		g.add(firstWeek+2*week+1, Action{"mark homework", "tutor", s.tutor, func(tx *stats.Tx) []Step {
			mark := s.result(tx).Points().Entry(sheet)
			return []Step{
				check(s.course.in(tx).Sheets().Entry(sheet).MaxPoints(), atLeast(points)),
				check(s.in(tx).Members(), has(s.name)), check(mark, unset), assign(mark, points),
			}
		}})
	}
}

// lookAtHomework has students make n reads.
func (g *generator) lookAtHomework(n int) {
	students := g.students()
	for ; n > 0; n -= 3 {
		s, reads := students[g.IntN(len(students))], min(n, 3)
		g.add(g.markingPhase(), Action{"look at one's points", "student", s.name, func(tx *stats.Tx) []Step {
			return []Step{show(s.result(tx)), show(s.course.in(tx).Sheets()), show(s.course.in(tx).Title())}[:reads]
		}})
	}
}
