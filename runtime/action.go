package runtime

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
)

// Require returns nil if the user may carry out one of the application's own actions on an object.
// It touches no data, but a refusal dooms the transaction as that of a write does.
func (t *Tx[C]) Require(object crdt.Object, action string) error {
	return t.writing(func() error {
		r := request{object, Effects{{Verb: Perform, Target: action}}}
		l, err := t.locate(r)
		if err == nil {
			err = t.checkAction(r, l)
		}
		if err != nil {
			return t.report(r, nil, err)
		}
		rule, err := t.judge(r, t.withoutOp(r, l))
		return t.report(r, rule, err)
	})
}

func (t *Tx[C]) checkAction(r request, l *Layer) error {
	if action := r.effects[0].Target; !slices.Contains(l.def.declaration.Actions, action) {
		return t.malformed(r, fmt.Sprintf("%s has no action %q", l.def.name, action))
	}
	return nil
}

// withoutOp asks about effects that no operation on data stands for.
func (t *Tx[C]) withoutOp(r request, l *Layer) func() Decision {
	return func() Decision {
		return t.procedure.DecideUpdate(t.user, r.object, nil, r.effects, t.context, &l.security)
	}
}
