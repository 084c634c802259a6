package agreement

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/internal/testkit/enumerate"
	"github.com/acgregate/acgen/internal/testkit/specgen"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
)

// query is what one listing or filter asks for.
type query struct {
	object *lang.Object
	scope  []string
	action string
	// register, if set, must be readable and hold value.
	register *lang.Node
	value    string
}

func (q query) String() string {
	text := fmt.Sprintf("%s%q by %q", q.object.Name, q.scope, q.action)
	if q.register != nil {
		text += fmt.Sprintf(" where %s is %q", q.register.Path(), q.value)
	}
	return text
}

func (h *history[C]) compare(store runtime.Store) {
	for _, user := range specgen.Texts {
		tx, err := runtime.NewClient(store, h.procedure).Begin(h.t.Context(), user, h.Context)
		storetest.Must(h.t, err)
		for _, o := range h.policy.Objects {
			for _, q := range h.queries(o) {
				h.compareOne(tx.Tx, q)
			}
		}
		storetest.Must(h.t, tx.Abort())
	}
}

// queries asks for every action, and for every value of each register that chooses a layer.
func (h *history[C]) queries(o *lang.Object) (all []query) {
	if len(o.IDs) == 0 {
		return nil
	}
	actions := []string{""}
	for _, verb := range o.CustomVerbs {
		actions = append(actions, verb.Name)
	}
	for _, scope := range enumerate.Tuples(specgen.Texts, len(o.IDs)-1) {
		for _, action := range actions {
			all = append(all, query{object: o, scope: scope, action: action})
		}
		for _, register := range choosers(o) {
			for _, value := range append([]string{""}, specgen.Texts...) {
				all = append(all, query{o, scope, "", register, value}, query{o, scope, actions[h.dice.IntN(len(actions))], register, value})
			}
		}
	}
	return all
}

func choosers(o *lang.Object) (registers []*lang.Node) {
	for _, layer := range slices.Concat(o.Layers, o.Parents) {
		for _, arg := range layer.Args {
			if field, ok := arg.(*lang.Field); ok && layer.From == nil && len(field.Keys) == 0 {
				registers = append(registers, field.Node)
			}
		}
	}
	return registers
}

func (h *history[C]) compareOne(tx *runtime.Tx[C], q query) {
	definition, options := h.definition(q.object), []runtime.ListOption{runtime.Action(q.action)}
	if q.register != nil {
		options = append(options, runtime.Where(definition, q.register.Path(), q.value))
	}
	given := append([]string{"unheard of"}, specgen.Texts...)
	for _, ids := range h.known[q.object] {
		if slices.Equal(ids[:len(q.scope)], q.scope) {
			given = append(given, ids[len(q.scope)])
		}
	}
	h.dice.Shuffle(len(given), func(i, j int) { given[i], given[j] = given[j], given[i] })
	filtered, err := tx.Filter(definition, q.scope, given, options...)
	storetest.Must(h.t, err)
	allowed := slices.DeleteFunc(slices.Clone(given), func(id string) bool { return !h.shows(tx, q, id) })
	if !slices.Equal(filtered, allowed) {
		h.t.Errorf("%s filters %s as %q, and is allowed %q", tx.User(), q, filtered, allowed)
	}
	if !q.object.Created {
		return
	}
	var listed []string
	for id, err := range tx.List(definition, q.scope, options...) {
		storetest.Must(h.t, err)
		listed = append(listed, id)
	}
	if slices.Sort(allowed); !slices.Equal(listed, slices.Compact(allowed)) {
		h.t.Errorf("%s lists %s as %q, and is allowed %q", tx.User(), q, listed, allowed)
	}
}

// shows answers a query for one object from requests on that object alone.
func (h *history[C]) shows(tx *runtime.Tx[C], q query, id string) bool {
	at := h.at(lang.Place{Object: q.object, IDs: append(slices.Clip(q.scope), id), Node: q.register})
	may, err := tx.May(func() error {
		if q.action != "" {
			return tx.Require(at.Object, q.action)
		}
		_, err := tx.Read(at.Object)
		return err
	})
	if storetest.Must(h.t, err); !may || q.register == nil {
		return may
	}
	register, err := tx.Read(at.Object, at.Path...)
	if errors.Is(err, runtime.ErrDenied) {
		return false
	}
	storetest.Must(h.t, err)
	return slices.Contains(register.Strings, q.value) || q.value == "" && len(register.Strings) == 0
}
