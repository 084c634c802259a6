package operator

import (
	"context"
	"slices"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/trusted"
)

// Orphan is a live object that a register places under one which is destroyed, or lies within a destroyed one.
type Orphan struct{ Object, Under lang.Place }

// Orphans visits them all. It returns the types that could have some, but that the store cannot list.
func (o *Operator) Orphans(ctx context.Context, also []crdt.Object, visit func(Orphan)) (unlisted []string, err error) {
	search, kinds := bulk.Search{Also: also}, map[string]*lang.Object{}
	for _, kind := range o.policy.Objects {
		if len(chosenLayers(kind)) > 0 {
			search.Types, kinds[kind.Name] = append(search.Types, kind.Name), kind
		}
	}
	if len(kinds) == 0 {
		return nil, nil
	}
	var suspects []Orphan
	missed, err := bulk.List(ctx, o.client, search, func(object trusted.Object) (err error) {
		kind := kinds[object.Type.Declaration().Name]
		for _, layer := range chosenLayers(kind) {
			for _, ids := range possibleIDs(layer.Args, &object) {
				suspects = append(suspects, Orphan{lang.Place{Object: kind, IDs: object.IDs}, lang.Place{Object: layer.Object, IDs: ids}})
			}
		}
		if len(suspects) >= 500 {
			suspects, err = nil, o.confirm(ctx, suspects, visit)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return missed.Unlisted, o.confirm(ctx, suspects, visit)
}

func (o *Operator) confirm(ctx context.Context, suspects []Orphan, visit func(Orphan)) error {
	names := make([]crdt.Object, len(suspects))
	for i, s := range suspects {
		names[i] = o.types.object(s.Under)
	}
	return trusted.View(ctx, o.client, func(tx *trusted.Tx) error {
		layers, err := tx.Lives(names)
		for i := 0; err == nil && i < len(layers); i++ {
			if max(layers[i].Life, layers[i].Within) == trusted.Destroyed {
				visit(suspects[i])
			}
		}
		return err
	})
}

// chosenLayers returns the direct layers that a register chooses and that can die.
func chosenLayers(kind *lang.Object) []*lang.Ref {
	return slices.DeleteFunc(slices.Concat(kind.Layers, kind.Parents), func(layer *lang.Ref) bool {
		chosen := slices.ContainsFunc(layer.Args, func(arg lang.Operand) bool { _, ok := arg.(*lang.Field); return ok })
		return layer.From != nil || !chosen || !layer.Object.Created && len(layer.Object.LiveLayers) == 0
	})
}

// possibleIDs returns each list of ids that some arguments can stand for. A contested register gives several.
func possibleIDs(args []lang.Operand, self *trusted.Object) [][]string {
	lists := [][]string{nil}
	for _, arg := range args {
		var longer [][]string
		for _, text := range possibleTexts(arg, self) {
			for _, list := range lists {
				longer = append(longer, append(slices.Clip(list), text))
			}
		}
		lists = longer
	}
	return lists
}

func possibleTexts(x lang.Operand, self *trusted.Object) (texts []string) {
	switch x := x.(type) {
	case *lang.TextLit:
		texts = []string{x.Value}
	case *lang.ID:
		texts = []string{self.IDs[x.Index]}
	case *lang.Field:
		for _, keys := range possibleIDs(x.Keys, self) {
			value := &self.Data
			for _, step := range pathTo(x.Node, keys) {
				if value != nil {
					value = value.Entry(step.Key, step.Type)
				}
			}
			if value != nil {
				texts = append(texts, value.Strings...)
			}
		}
	}
	return slices.DeleteFunc(slices.Compact(texts), func(text string) bool { return text == "" })
}
