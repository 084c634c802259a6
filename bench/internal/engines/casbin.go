package engines

import (
	"strings"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"
)

const (
	casbinAdmin     = `has(r.site_roles, "admin")`
	casbinAssistant = `has(r.exercise_roles, "assistant") || ` + casbinAdmin
	casbinExaminer  = `has(r.exam_roles, "examiner") || ` + casbinAdmin
	casbinOwnTutor  = `r.owner != r.user && has(r.group_roles, "tutor") && has(r.members, r.owner)`
)

var casbinMatchers = map[condition]string{
	"anyone":          `true`,
	"admin":           casbinAdmin,
	"own_account":     `r.owner == r.user || ` + casbinAdmin,
	"assistant":       casbinAssistant,
	"register":        `r.value == r.user || ` + casbinAssistant,
	"see_group":       `has(r.members, r.user) || has(r.group_roles, "tutor") || ` + casbinAssistant,
	"join_group":      `r.value == r.user && r.open && has(r.students, r.user) || ` + casbinAssistant,
	"form_team":       `has(r.group_roles, "tutor") && has(r.members, r.value) || ` + casbinAssistant,
	"see_result":      `r.owner == r.user || ` + casbinOwnTutor + ` || ` + casbinAssistant,
	"name_group":      `r.owner == r.user && r.open && has(r.members, r.user) || ` + casbinAssistant,
	"mark":            casbinOwnTutor + ` && has(r.sheets, r.key) && r.points >= 0 || ` + casbinAdmin,
	"examiner":        casbinExaminer,
	"see_scheme":      `r.published && has(r.participants, r.user) || ` + casbinExaminer,
	"enter_exam":      `r.value == r.user && r.open || ` + casbinExaminer,
	"see_exam_result": `r.owner == r.user && r.published || ` + casbinExaminer,
	"mark_exam":       `has(r.exam_roles, "examiner") && has(r.participants, r.owner) || ` + casbinAdmin,
}

// compileCasbin makes an enforcer with no policy rows to scan. Facts are plain arguments, which need no
// reflection, and membership is a look-up in a Go map.
func compileCasbin(c condition) (func(facts) (Decider, error), error) {
	names := namedIn(casbinMatchers[c])
	if len(names) == 0 {
		names = []string{"user"}
	}
	m := model.NewModel()
	m.AddDef("r", "r", strings.Join(names, ", "))
	m.AddDef("p", "p", "unused")
	m.AddDef("e", "e", "some(where (p.eft == allow))")
	m.AddDef("m", "m", casbinMatchers[c])
	enforcer, err := casbin.NewEnforcer(m)
	if err != nil {
		return nil, err
	}
	enforcer.AddFunction("has", func(args ...any) (any, error) { return args[0].(map[string]bool)[args[1].(string)], nil })
	return func(f facts) (Decider, error) {
		var args []any
		for _, name := range names {
			args = append(args, casbinValue(f[name]))
		}
		return func() (bool, error) { return enforcer.Enforce(args...) }, nil
	}, nil
}

func casbinValue(f fact) any {
	switch f := f.(type) {
	case text:
		return string(f)
	case number:
		return float64(f)
	case flag:
		return bool(f)
	}
	members := map[string]bool{}
	for _, element := range elements(f) {
		members[element] = true
	}
	return members
}
