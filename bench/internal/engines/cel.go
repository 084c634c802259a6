package engines

import (
	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
)

const (
	celAdmin     = `"admin" in site_roles`
	celAssistant = `"assistant" in exercise_roles || ` + celAdmin
	celExaminer  = `"examiner" in exam_roles || ` + celAdmin
	celOwnTutor  = `owner != user && "tutor" in group_roles && owner in members`
)

var celPrograms = map[condition]string{
	"anyone":          `true`,
	"admin":           celAdmin,
	"own_account":     `owner == user || ` + celAdmin,
	"assistant":       celAssistant,
	"register":        `value == user || ` + celAssistant,
	"see_group":       `user in members || "tutor" in group_roles || ` + celAssistant,
	"join_group":      `value == user && open && user in students || ` + celAssistant,
	"form_team":       `"tutor" in group_roles && value in members || ` + celAssistant,
	"see_result":      `owner == user || ` + celOwnTutor + ` || ` + celAssistant,
	"name_group":      `owner == user && open && user in members || ` + celAssistant,
	"mark":            celOwnTutor + ` && key in sheets && points >= 0 || ` + celAdmin,
	"examiner":        celExaminer,
	"see_scheme":      `published && user in participants || ` + celExaminer,
	"enter_exam":      `value == user && open || ` + celExaminer,
	"see_exam_result": `owner == user && published || ` + celExaminer,
	"mark_exam":       `"examiner" in exam_roles && owner in participants || ` + celAdmin,
}

// compileCEL type-checks and optimises a program. Its input is a ready activation of CEL's own values.
func compileCEL(c condition) (func(facts) (Decider, error), error) {
	names := namedIn(celPrograms[c])
	var variables []cel.EnvOption
	for _, name := range names {
		_, kind := celValue(noFacts[name])
		variables = append(variables, cel.Variable(name, kind))
	}
	env, err := cel.NewEnv(variables...)
	if err != nil {
		return nil, err
	}
	checked, issues := env.Compile(celPrograms[c])
	if issues.Err() != nil {
		return nil, issues.Err()
	}
	program, err := env.Program(checked, cel.EvalOptions(cel.OptOptimize))
	return func(f facts) (Decider, error) {
		values := map[string]any{}
		for _, name := range names {
			values[name], _ = celValue(f[name])
		}
		input, err := cel.NewActivation(values)
		return func() (bool, error) {
			answer, _, err := program.Eval(input)
			return answer == types.True, err
		}, err
	}, err
}

func celValue(f fact) (ref.Val, *cel.Type) {
	switch f := f.(type) {
	case text:
		return types.String(f), cel.StringType
	case number:
		return types.Int(f), cel.IntType
	case flag:
		return types.Bool(f), cel.BoolType
	case roles:
		items := make([]ref.Val, len(f))
		for i, role := range f {
			items[i] = types.String(role)
		}
		return types.NewRefValList(types.DefaultTypeAdapter, items), cel.ListType(cel.StringType)
	}
	// `in` scans a list, so a set is a map.
	entries := map[ref.Val]ref.Val{}
	for _, element := range f.(set) {
		entries[types.String(element)] = types.True
	}
	return types.NewRefValMap(types.DefaultTypeAdapter, entries), cel.MapType(cel.StringType, cel.BoolType)
}
