package engines

import (
	"context"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/topdown"
)

const (
	regoAdmin     = `input.site_roles["admin"]`
	regoAssistant = `input.exercise_roles["assistant"]`
	regoExaminer  = `input.exam_roles["examiner"]`
	regoTutor     = `input.group_roles["tutor"]`
	regoOwnTutor  = `input.owner != input.user; ` + regoTutor + `; input.members[input.owner]`
	regoOwn       = `input.owner == input.user`
	regoOnlyUser  = `input.value == input.user`
)

// regoBodies has the body of each rule that allows.
var regoBodies = map[condition][]string{
	"anyone":          {`true`},
	"admin":           {regoAdmin},
	"own_account":     {regoOwn, regoAdmin},
	"assistant":       {regoAssistant, regoAdmin},
	"register":        {regoOnlyUser, regoAssistant, regoAdmin},
	"see_group":       {`input.members[input.user]`, regoTutor, regoAssistant, regoAdmin},
	"join_group":      {regoOnlyUser + `; input.open; input.students[input.user]`, regoAssistant, regoAdmin},
	"form_team":       {regoTutor + `; input.members[input.value]`, regoAssistant, regoAdmin},
	"see_result":      {regoOwn, regoOwnTutor, regoAssistant, regoAdmin},
	"name_group":      {regoOwn + `; input.open; input.members[input.user]`, regoAssistant, regoAdmin},
	"mark":            {regoOwnTutor + `; input.sheets[input.key]; input.points >= 0`, regoAdmin},
	"examiner":        {regoExaminer, regoAdmin},
	"see_scheme":      {`input.published; input.participants[input.user]`, regoExaminer, regoAdmin},
	"enter_exam":      {regoOnlyUser + `; input.open`, regoExaminer, regoAdmin},
	"see_exam_result": {regoOwn + `; input.published`, regoExaminer, regoAdmin},
	"mark_exam":       {regoExaminer + `; input.participants[input.owner]`, regoAdmin},
}

// compileRego prepares a query whose rules allow indexing and early exit. Its input is already parsed,
// with objects for sets, and neither metrics nor a goroutine to watch the context are paid for.
func compileRego(c condition) (func(facts) (Decider, error), error) {
	ctx := context.Background()
	module := "package stats\nallow if { " + strings.Join(regoBodies[c], " }\nallow if { ") + " }"
	query, err := rego.New(rego.Query("data.stats.allow"), rego.Module("stats.rego", module)).PrepareForEval(ctx)
	names := namedIn(module)
	return func(f facts) (Decider, error) {
		input := ast.NewObject()
		for _, name := range names {
			input.Insert(ast.StringTerm(name), regoValue(f[name]))
		}
		options := []rego.EvalOption{rego.EvalParsedInput(input), rego.EvalMetrics(metrics.NoOp()), rego.EvalExternalCancel(topdown.NewCancel())}
		return func() (bool, error) {
			results, err := query.Eval(ctx, options...)
			return results.Allowed(), err
		}, nil
	}, err
}

func regoValue(f fact) *ast.Term {
	switch f := f.(type) {
	case text:
		return ast.StringTerm(string(f))
	case number:
		return ast.IntNumberTerm(int(f))
	case flag:
		return ast.BooleanTerm(bool(f))
	}
	members := ast.NewObject()
	for _, element := range elements(f) {
		members.Insert(ast.StringTerm(element), ast.BooleanTerm(true))
	}
	return ast.NewTerm(members)
}
