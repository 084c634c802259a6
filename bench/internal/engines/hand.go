package engines

import (
	"github.com/acgregate/acgen/generated/stats"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// byHand is the whole of stats.acp as a careful programmer would write it: one switch for each object,
// ids compared directly, and each layer looked up once. It names no rules.
type byHand struct{ stats.DecisionProcedure }

// It borrows the generated definitions, as it must to be given the same layers.
var (
	unbound    = &stats.Tx{}
	site       = definitionOf(unbound.Site().Locate())
	account    = definitionOf(unbound.Account("x").Locate())
	exercise   = definitionOf(unbound.Exercise("x").Locate())
	group      = definitionOf(unbound.Group("x", "x").Locate())
	result     = definitionOf(unbound.Result("x", "x").Locate())
	exam       = definitionOf(unbound.Exam("x").Locate())
	examResult = definitionOf(unbound.ExamResult("x", "x").Locate())
)

func definitionOf(at runtime.Location) *runtime.LayerDefinition {
	return stats.DecisionProcedure{}.RequestedPolicies("", at.Object)
}

func (byHand) DecideRead(user string, _ crdt.Object, read *runtime.Effect, _ stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	return verdict(may(user, read, layers.Self()))
}

func (byHand) DecideUpdate(user string, _ crdt.Object, _ crdt.Op, effects runtime.Effects, _ stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	return verdict(mayAll(user, effects, layers.Self()))
}

func (byHand) DecidePolicyRead(user string, _ crdt.Object, subject string, _ stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	return verdict(subject == user || may(user, &runtime.Effect{Verb: runtime.Inspect}, layers.Self()))
}

func (byHand) DecidePolicyAssign(user string, _ crdt.Object, change *runtime.Assignment, _ stats.Context, layers *runtime.SecurityLayers) runtime.Decision {
	return verdict(mayAll(user, change.Effects, layers.Self()))
}

func verdict(allowed bool) runtime.Decision {
	if allowed {
		return runtime.Allow(nil)
	}
	return runtime.Refuse(nil)
}

func mayAll(user string, effects runtime.Effects, self *runtime.Layer) bool {
	for i := range effects {
		if !may(user, &effects[i], self) {
			return false
		}
	}
	return true
}

func may(user string, e *runtime.Effect, self *runtime.Layer) (allowed bool) {
	switch self.Definition() {
	case account:
		allowed = (e.Verb == runtime.Read || e.Verb == runtime.Assign) && self.IDs()[0] == user
	case exercise:
		allowed = mayOnExercise(user, e, self)
	case group:
		allowed = mayOnGroup(user, e, self)
	case result:
		allowed = mayOnResult(user, e, self)
	case exam:
		allowed = mayOnExam(user, e, self)
	case examResult:
		allowed = mayOnExamResult(user, e, self)
	}
	return allowed || holds(self.Lookup(site), "admin")
}

func mayOnExercise(user string, e *runtime.Effect, self *runtime.Layer) bool {
	switch {
	case e.Verb == runtime.Read && e.Target != "students", e.Verb == runtime.Add && e.Target == "students" && e.Value == user:
		return true
	case e.Verb == runtime.Grant, e.Verb == runtime.Revoke:
		return false
	}
	return holds(self, "assistant")
}

func mayOnGroup(user string, e *runtime.Effect, self *runtime.Layer) bool {
	switch {
	case e.Verb == runtime.Read:
		if e.Target != "members" && e.Target != "teams[*]" || lists(self, "members", user) || holds(self, "tutor") {
			return true
		}
	case e.Target == "teams[*]", e.Target == "teams":
		if holds(self, "tutor") && (e.Verb != runtime.Add || lists(self, "members", e.Value)) {
			return true
		}
	}
	above := self.Lookup(exercise, self.ID(0))
	own := e.Target == "members" && (e.Verb == runtime.Add || e.Verb == runtime.Remove) && e.Value == user
	return own && on(above, "open") && lists(above, "students", user) || holds(above, "assistant")
}

func mayOnResult(user string, e *runtime.Effect, self *runtime.Layer) bool {
	own := self.IDs()[1] == user
	switch {
	case e.Verb == runtime.Read:
		return own || ownTutor(self) || holds(self.Lookup(exercise, self.ID(0)), "assistant")
	case e.Target == "points[*]":
		return !own && ownTutor(self) && (e.Verb == runtime.Delete || e.Int >= 0 &&
			field(self.Lookup(exercise, self.ID(0)), "sheets", crdt.Map).HasKey(runtime.TextOf(e.Keys[0])) == runtime.True)
	case e.Target == "group":
		above := self.Lookup(exercise, self.ID(0))
		return e.Verb == runtime.Assign && own && on(above, "open") &&
			lists(self.Lookup(group, self.ID(0), runtime.TextOf(e.Value)), "members", user) || holds(above, "assistant")
	}
	return false
}

// ownTutor leaves it to its callers to rule out the student, which they know already.
func ownTutor(self *runtime.Layer) bool {
	class := self.Lookup(group, self.ID(0), field(self, "group", crdt.MVRegister).Text())
	return holds(class, "tutor") && lists(class, "members", self.IDs()[1])
}

func mayOnExam(user string, e *runtime.Effect, self *runtime.Layer) bool {
	switch {
	case e.Verb == runtime.Grant, e.Verb == runtime.Revoke:
		return false
	case e.Verb == runtime.Read && e.Target != "participants":
		if e.Target != "tasks[*]" && e.Target != "grades[*]" || on(self, "published") && lists(self, "participants", user) {
			return true
		}
	case e.Verb == runtime.Add, e.Verb == runtime.Remove:
		if e.Value == user && on(self, "open") {
			return true
		}
	}
	return holds(self, "examiner")
}

func mayOnExamResult(user string, e *runtime.Effect, self *runtime.Layer) bool {
	above, student := self.Lookup(exam, self.ID(0)), self.IDs()[1]
	switch e.Verb {
	case runtime.Read:
		return student == user && on(above, "published") || holds(above, "examiner")
	case runtime.Assign:
		return holds(above, "examiner") && lists(above, "participants", student)
	default:
		return e.Verb == runtime.Delete && holds(above, "examiner")
	}
}

func holds(l *runtime.Layer, role string) bool { return l.Role(role) == runtime.True }

func field(l *runtime.Layer, key string, t crdt.Type) runtime.Data {
	return l.Data(crdt.Map).Field(key, t)
}

func on(l *runtime.Layer, key string) bool { return field(l, key, crdt.Flag).Enabled() == runtime.True }

func lists(l *runtime.Layer, key, element string) bool {
	return field(l, key, crdt.RWSet).Has(runtime.TextOf(element)) == runtime.True
}
