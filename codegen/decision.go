package codegen

import (
	"fmt"
	"maps"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/acgregate/acgen/internal/plan"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// decision is the method that decides one action, given some or all of its keys.
type decision struct {
	conditions
	action *lang.Action
	steps  []step
}

// step returns a verdict with a rule, if a condition holds.
type step struct {
	when    boolean
	verdict string
	rule    *lang.Rule
}

func (o *object) newDecision(a *lang.Action, keys int) *decision {
	d := &decision{action: a, conditions: conditions{object: o, keys: keys, hasValue: a.Verb != lang.Delete, used: map[parameter]bool{}}}
	if a.Verb == lang.Read && keys < a.Node.KeyCount() {
		d.planSurvey()
	} else {
		d.addDenies()
		for _, trial := range o.g.planner.Trials(a) {
			d.add(d.ask(isTrue, trial.Cond), "Allow", trial.Rule)
		}
	}
	d.add(constant(true), "Refuse", plan.Nearest(a))
	return d
}

// planSurvey decides for all the entries of a map at once: none may be read, all may, or perhaps some.
func (d *decision) planSurvey() {
	d.hopeful = true
	d.addDenies()
	d.hopeful = false
	var unbarred []boolean
	for _, deny := range d.action.Denies {
		if d.lacks(deny.Cond) {
			unbarred = append(unbarred, d.ask(isFalse, deny.Cond))
		}
	}
	trials := d.g.planner.Trials(d.action)
	for _, trial := range trials {
		d.add(all(append(slices.Clip(unbarred), d.ask(isTrue, trial.Cond))...), "Allow", trial.Rule)
	}
	d.hopeful = true
	for _, trial := range trials {
		if len(unbarred) > 0 || d.lacks(trial.Cond) {
			d.add(d.ask(isTrue, trial.Cond), "Partly", trial.Rule)
		}
	}
}

func (d *decision) addDenies() {
	for _, deny := range d.action.Denies {
		d.add(d.ask(mayBe, deny.Cond), "Deny", deny.Rule)
	}
}

// add appends a step, unless it could never be taken. It joins the last step if that has the same outcome.
func (d *decision) add(when boolean, verdict string, rule *lang.Rule) {
	if when.is(false) {
		return
	}
	if len(d.steps) > 0 {
		last := &d.steps[len(d.steps)-1]
		if last.when.is(true) {
			return
		}
		if last.verdict == verdict && last.rule == rule {
			last.when = anyOf(last.when, when)
			return
		}
	}
	d.steps = append(d.steps, step{when, verdict, rule})
}

// code returns the method's parameters, result and body, and the arguments that it takes from the effect e.
func (d *decision) code() (function jen.Code, args []jen.Code) {
	var params []jen.Code
	for _, p := range slices.SortedFunc(maps.Keys(d.used), keysFirst) {
		param, arg := jen.Id(p.name()).String(), jen.Id("e").Dot("Value")
		if p == intValue {
			param, arg = jen.Id(p.name()).Int64(), jen.Id("e").Dot("Int")
		} else if p >= 0 {
			arg = jen.Id("e").Dot("Keys").Index(jen.Lit(int(p)))
		}
		params, args = append(params, param), append(args, arg)
	}
	body := make([]jen.Code, len(d.steps))
	for i, s := range d.steps {
		if body[i] = jen.Return(rt(s.verdict).Call(jen.Id(d.g.rules[s.rule].variable))); !s.when.is(true) {
			body[i] = jen.If(s.when.render()).Block(body[i])
		}
	}
	return jen.Params(params...).Add(rt("Decision")).Block(body...), args
}

func keysFirst(a, b parameter) int {
	if a < 0 || b < 0 {
		return int(b - a)
	}
	return int(a - b)
}

func (d *decision) describe() (name, purpose string) {
	a := d.action
	switch {
	case a.Role != nil:
		name, purpose = a.Verb.String()+goName(a.Role.Name), fmt.Sprintf("decides who may %s %s.%s:", a.Verb, d.Name, a.Role.Name)
	case a.Custom != nil:
		name, purpose = "perform"+goName(a.Custom.Name), fmt.Sprintf("decides who may %s %s:", a.Custom.Name, d.Name)
	case a.Verb == lang.Inspect:
		name, purpose = "inspectRoles", fmt.Sprintf("decides who may inspect roles on %s:", d.Name)
	case a.Node == nil:
		name, purpose = a.Verb.String(), fmt.Sprintf("decides who may %s %s:", a.Verb, d.Name)
	case d.keys < a.Node.KeyCount():
		name, purpose = "survey"+pathName(a.Node), fmt.Sprintf("decides whether all, some or none of %s may be read:", spell.Node(a.Node))
	default:
		name, purpose = a.Verb.String()+pathName(a.Node), fmt.Sprintf("decides who may %s %s:", spell.Doing(a.Verb), spell.Node(a.Node))
	}
	return name, purpose
}

// ruleTexts quotes the rules that the steps cite, the denies first.
func (d *decision) ruleTexts() []string {
	cited := map[*lang.Rule]bool{}
	for _, s := range d.steps {
		cited[s.rule] = true
	}
	var texts []string
	for _, clause := range slices.Concat(d.action.Denies, d.action.Allows) {
		if cited[clause.Rule] {
			texts, cited[clause.Rule] = append(texts, clause.Rule.Text), false
		}
	}
	return texts
}

// keysTested returns how many of an action's keys it takes to answer all its conditions.
func keysTested(a *lang.Action) int {
	count := 0
	for _, clause := range slices.Concat(a.Denies, a.Allows) {
		for _, x := range lang.Operands(clause.Cond) {
			if key, ok := x.(*lang.Key); ok {
				count = max(count, key.Index+1)
			}
		}
	}
	return count
}
