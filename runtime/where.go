package runtime

import (
	"errors"
	"slices"

	"github.com/acgregate/acgen/runtime/internal/candidates"
)

// Where keeps the objects of a type in which the user may read a register, and one of its values is the given one.
// "" also stands for no value. It is for generated code, and panics unless the type has such a field.
func Where(def *LayerDefinition, register, value string) ListOption {
	f, err := def.stored.Field(register)
	if err != nil || f.Node.Target != register || !f.Node.Key.Type.IsRegister() {
		panic("runtime.Where: " + def.stored.Name + " has no register " + register)
	}
	return where{Field: f, Value: value}
}

type where candidates.Match

func (w where) applyTo(o *listOptions) { o.where = append(o.where, candidates.Match(w)) }

// holds is the part of a decision that Where adds. It looks at no value that the user may not read.
func (q *listing[C]) holds(r request, l *Layer) bool {
	for _, h := range q.where {
		d := q.procedure.DecideRead(q.User(), r.object, &Effect{Verb: Read, Target: h.Field.Node.Target}, q.context, &l.security)
		if errors.Is(q.solver.Failure, ErrLimit) {
			// The user cannot read the register, and the error would tell what an index says of it.
			q.solver.Failure = nil
			return false
		}
		if !d.Allowed() || q.solver.Fail(q.cache.Need(l.data)) {
			return false
		}
		if values := h.Field.Values(&l.data.Value); !slices.Contains(values, h.Value) && (h.Value != "" || len(values) > 0) {
			return false
		}
	}
	return true
}
