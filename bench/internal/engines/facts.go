package engines

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/typed"
)

// A condition is all that stats.acp says about an action, the admins' rule included. Each peer has one
// program for each condition, and is handed the right one before the clock starts.
type condition string

// conditions covers the actions of the workload.
var conditions = map[condition][]string{
	"anyone": {
		"read Exercise.title", "read Exercise.open", "read Exercise.groups", "read Exercise.sheets[*].title",
		"read Exercise.sheets[*].maxPoints", "read Group.location", "read Exam.title", "read Exam.date", "read Exam.open",
		"read Exam.published",
	},
	"admin":       {"grant Exercise.assistant", "grant Exam.examiner"},
	"own_account": {"read Account.name", "assign Account.name", "assign Account.studentNumber", "assign Account.email"},
	"assistant": {
		"assign Exercise.title", "assign Exercise.semester", "enable Exercise.open", "disable Exercise.open",
		"read Exercise.students", "add Exercise.groups", "assign Exercise.sheets[*].title", "assign Exercise.sheets[*].maxPoints",
		"assign Group.day", "assign Group.time", "assign Group.location", "grant Group.tutor",
	},
	"register":   {"add Exercise.students"},
	"see_group":  {"read Group.members", "read Group.teams[*]"},
	"join_group": {"add Group.members"},
	"form_team":  {"add Group.teams[*]"},
	"see_result": {"read Result.group", "read Result.points[*]"},
	"name_group": {"assign Result.group"},
	"mark":       {"assign Result.points[*]"},
	"examiner": {
		"assign Exam.title", "assign Exam.date", "assign Exam.tasks[*]", "assign Exam.grades[*]", "enable Exam.open",
		"enable Exam.published", "read Exam.participants",
	},
	"see_scheme":      {"read Exam.tasks[*]", "read Exam.grades[*]"},
	"enter_exam":      {"add Exam.participants"},
	"see_exam_result": {"read ExamResult.points[*]", "read ExamResult.grade"},
	"mark_exam":       {"assign ExamResult.points[*]", "assign ExamResult.grade"},
}

func conditionOf(c *call) (condition, error) {
	action := fmt.Sprintf("%s %s.%s", c.effects[0].Verb, c.layers.Self().Definition().Declaration().Name, c.effects[0].Target)
	for name, actions := range conditions {
		if slices.Contains(actions, action) {
			return name, nil
		}
	}
	return "", fmt.Errorf("the peers have no rule for %s", action)
}

// facts is a request as the peers get it: flat, with every reference between objects already followed.
type facts map[string]fact

// A fact is one of the kinds below.
type fact interface{ isFact() }

type (
	text   string
	number int64
	flag   bool
	// roles is the acting user's roles on one layer.
	roles []string
	set   []string
)

func (text) isFact()   {}
func (number) isFact() {}
func (flag) isFact()   {}
func (roles) isFact()  {}
func (set) isFact()    {}

// noFacts has the name and kind of every fact. The owner is the person or student in an object's key.
var noFacts = facts{
	"user": text(""), "owner": text(""), "value": text(""), "key": text(""), "points": number(0),
	"open": flag(false), "published": flag(false),
	"site_roles": roles{}, "exercise_roles": roles{}, "group_roles": roles{}, "exam_roles": roles{},
	"students": set{}, "sheets": set{}, "members": set{}, "participants": set{},
}

// namedIn returns the facts that a program mentions, so that no peer pays for more input than it needs.
func namedIn(program string) []string {
	words := regexp.MustCompile(`\w+`).FindAllString(program, -1)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(noFacts)), func(name string) bool { return !slices.Contains(words, name) })
}

// gatherer reads facts through an unguarded transaction.
type gatherer struct {
	facts
	tx   *stats.Tx
	user string
	errs []error
}

func gather(tx *stats.Tx, c *call) (facts, error) {
	g := &gatherer{facts: maps.Clone(noFacts), tx: tx, user: c.user}
	self, e := c.layers.Self(), c.effects[0]
	ids := self.IDs()
	g.facts["user"], g.facts["value"], g.facts["points"] = text(c.user), text(e.Value), number(e.Int)
	g.facts["owner"] = text(ids[len(ids)-1])
	if len(e.Keys) > 0 {
		g.facts["key"] = text(e.Keys[0])
	}
	g.roles("site_roles", tx.Site())
	switch self.Definition() {
	case exercise:
		g.exercise(ids[0])
	case group:
		g.exercise(ids[0])
		g.group(ids[0], ids[1])
	case result:
		g.exercise(ids[0])
		groups := read(g, tx.Result(stats.ExerciseID(ids[0]), stats.StudentID(ids[1])).Group())
		if e.Verb == runtime.Assign && e.Target == "group" {
			groups = []string{e.Value}
		}
		if len(groups) == 1 {
			g.group(ids[0], groups[0])
		}
	case exam, examResult:
		g.exam(ids[0])
	}
	return g.facts, errors.Join(g.errs...)
}

func read[T any](g *gatherer, part interface{ Read() (T, error) }) T {
	value, err := part.Read()
	g.errs = append(g.errs, err)
	return value
}

func (g *gatherer) roles(name string, object typed.Located) {
	has, err := g.tx.Untyped().Inspect(object.Locate().Object, g.user)
	g.facts[name], g.errs = roles(has.Held), append(g.errs, err)
}

func (g *gatherer) exercise(id string) {
	it := g.tx.Exercise(stats.ExerciseID(id))
	data := read(g, it)
	g.roles("exercise_roles", it)
	g.facts["open"], g.facts["students"] = flag(data.Open.Value), set(data.Students.Value)
	g.facts["sheets"] = set(slices.Sorted(maps.Keys(data.Sheets.Value)))
}

func (g *gatherer) group(exercise, id string) {
	it := g.tx.Group(stats.ExerciseID(exercise), stats.GroupID(id))
	g.roles("group_roles", it)
	g.facts["members"] = set(read(g, it.Members()))
}

func (g *gatherer) exam(id string) {
	it := g.tx.Exam(stats.ExamID(id))
	data := read(g, it)
	g.roles("exam_roles", it)
	g.facts["open"], g.facts["published"] = flag(data.Open.Value), flag(data.Published.Value)
	g.facts["participants"] = set(data.Participants.Value)
}

// elements returns what is in a fact that is a set or roles.
func elements(f fact) []string {
	if held, ok := f.(roles); ok {
		return held
	}
	return f.(set)
}
