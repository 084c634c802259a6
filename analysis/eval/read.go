package eval

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// read decides a read leaf by leaf. Whether it is refused or marked withheld follows from the rules alone,
// so that neither tells what is stored under the keys that the request leaves free.
func (e *evaluation) read() Decision {
	asked := e.request
	var d Decision
	for i, leaf := range leaves(asked.Node) {
		action := asked.Object.Action(lang.Read, leaf, nil)
		e.request.Node = leaf
		outcome, rule := e.judge(action, False)
		showsAll := outcome == Allowed
		if !showsAll {
			outcome, rule = e.judge(action, True)
		}
		byKey := outcome == Allowed && !showsAll
		e.trace(action, Check{Outcome: outcome, Rule: rule, ByKey: byKey})
		if !byKey {
			d.credit(outcome, rule)
		}
		if i == 0 || d.Outcome != Allowed && outcome == Allowed {
			d.Outcome, d.Rule = outcome, rule
		}
		d.Withheld = d.Withheld || !showsAll
	}
	if d.Outcome != Allowed {
		d.Withheld = false
		return d
	}
	e.show(&d, asked.Place, len(asked.Keys))
	return d
}

func leaves(n *lang.Node) []*lang.Node {
	if n.Accepts(lang.Read) {
		return []*lang.Node{n}
	}
	var all []*lang.Node
	for _, child := range n.Children() {
		all = append(all, leaves(child)...)
	}
	return all
}

// show decides what is stored at a place, of whose keys the request gave the first named.
func (e *evaluation) show(d *Decision, place lang.Place, named int) {
	stored := e.stored(e.self, place.Node, place.Keys)
	free := len(place.Keys) > named
	switch beneath := place; {
	case free && stored.Empty():
	case place.Node.Entry != nil:
		beneath.Node = place.Node.Entry
		for _, entry := range stored.Entries {
			beneath.Keys = append(slices.Clip(place.Keys), entry.Key)
			e.show(d, beneath, named)
		}
	case len(place.Node.Fields) > 0:
		for _, beneath.Node = range place.Node.Fields {
			e.show(d, beneath, named)
		}
	default:
		e.request.Place = place
		action := place.Object.Action(lang.Read, place.Node, nil)
		outcome, rule := e.judge(action, Unknown)
		d.credit(outcome, rule)
		if free {
			e.trace(action, Check{Outcome: outcome, Rule: rule, Stored: true})
		}
		if outcome == Allowed {
			d.Shown = append(d.Shown, Fact{Place: place, Value: clone(*stored)})
		}
	}
}
