package engines

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cedar-policy/cedar-go"
)

const (
	cedarAdmin     = `context.site_roles.contains("admin")`
	cedarAssistant = `context.exercise_roles.contains("assistant") || ` + cedarAdmin
	cedarExaminer  = `context.exam_roles.contains("examiner")`
	cedarTutor     = `context.group_roles.contains("tutor")`
	cedarOwnTutor  = `context.owner != context.user && ` + cedarTutor + ` && context.members.contains(context.owner)`
	cedarOwn       = `context.owner == context.user`
	cedarOnlyUser  = `context.value == context.user`
	cedarMember    = `context.members.contains(context.user)`
)

var cedarConditions = map[condition]string{
	"anyone":          `true`,
	"admin":           cedarAdmin,
	"own_account":     cedarOwn + ` || ` + cedarAdmin,
	"assistant":       cedarAssistant,
	"register":        cedarOnlyUser + ` || ` + cedarAssistant,
	"see_group":       cedarMember + ` || ` + cedarTutor + ` || ` + cedarAssistant,
	"join_group":      cedarOnlyUser + ` && context.open && context.students.contains(context.user) || ` + cedarAssistant,
	"form_team":       cedarTutor + ` && context.members.contains(context.value) || ` + cedarAssistant,
	"see_result":      cedarOwn + ` || ` + cedarOwnTutor + ` || ` + cedarAssistant,
	"name_group":      cedarOwn + ` && context.open && ` + cedarMember + ` || ` + cedarAssistant,
	"mark":            cedarOwnTutor + ` && context.sheets.contains(context.key) && context.points >= 0 || ` + cedarAdmin,
	"examiner":        cedarExaminer + ` || ` + cedarAdmin,
	"see_scheme":      `context.published && context.participants.contains(context.user) || ` + cedarExaminer + ` || ` + cedarAdmin,
	"enter_exam":      cedarOnlyUser + ` && context.open || ` + cedarExaminer + ` || ` + cedarAdmin,
	"see_exam_result": cedarOwn + ` && context.published || ` + cedarExaminer + ` || ` + cedarAdmin,
	"mark_exam":       cedarExaminer + ` && context.participants.contains(context.owner) || ` + cedarAdmin,
}

// compileCedar makes a set of one policy, since Cedar evaluates every policy of a set but stops early within one.
func compileCedar(c condition) (func(facts) (Decider, error), error) {
	return cedarSet(c, cedarConditions[c])
}

// compileCedarByRule makes a policy for each way to be allowed, as Cedar is usually written. Only then can it
// name the deciding rule, as acgen does.
func compileCedarByRule(c condition) (func(facts) (Decider, error), error) {
	return cedarSet(c, strings.Split(cedarConditions[c], " || ")...)
}

// cedarSet has the facts in the context, so there is no entity to look up.
func cedarSet(c condition, permits ...string) (func(facts) (Decider, error), error) {
	var source []byte
	for _, when := range permits {
		source = fmt.Appendf(source, "permit (principal, action, resource) when { %s };\n", when)
	}
	policies, err := cedar.NewPolicySetFromBytes(string(c), source)
	names, entities := namedIn(cedarConditions[c]), cedar.EntityMap{}
	return func(f facts) (Decider, error) {
		record := cedar.RecordMap{}
		for _, name := range names {
			record[cedar.String(name)] = cedarValue(f[name])
		}
		request := cedar.Request{Context: cedar.NewRecord(record)}
		return func() (bool, error) {
			decision, diagnostic := cedar.Authorize(policies, entities, request)
			if len(diagnostic.Errors) > 0 {
				return false, errors.New(diagnostic.Errors[0].Message)
			}
			return decision == cedar.Allow, nil
		}, nil
	}, err
}

func cedarValue(f fact) cedar.Value {
	switch f := f.(type) {
	case text:
		return cedar.String(f)
	case number:
		return cedar.Long(f)
	case flag:
		return cedar.Boolean(f)
	}
	var values []cedar.Value
	for _, element := range elements(f) {
		values = append(values, cedar.String(element))
	}
	return cedar.NewSet(values...)
}
