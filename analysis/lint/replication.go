package lint

import (
	"fmt"
	"slices"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/crdt"
)

// bias describes a type that settles a conflict between two verbs always the same way.
type bias struct {
	code string
	// full is set if the winner leaves the element in or the flag on.
	full          bool
	winner, loser lang.Verb
	story         string
	fix           crdt.Type
}

var biases = map[crdt.Type]bias{
	crdt.Set: {addWinsOpens, true, lang.Add, lang.Remove,
		"if one replica removes an element while another adds it again, the add wins and the access stays", crdt.RWSet},
	crdt.RWSet: {removeWinsCloses, false, lang.Remove, lang.Add,
		"if one replica adds an element while another removes it, the remove wins and the access is never closed", crdt.Set},
	crdt.EWFlag: {enableWinsOpens, true, lang.Enable, lang.Disable,
		"if one replica disables it while another enables it, enabling wins and the access stays", crdt.Flag},
	crdt.Flag: {disableWinsCloses, false, lang.Disable, lang.Enable,
		"if one replica enables it while another disables it, disabling wins and the access is never closed", crdt.EWFlag},
}

func (l *linter) checkReplication() {
	var nodes []*lang.Node
	readers := map[*lang.Node][]guard{}
	for _, g := range l.guards {
		if !g.decides() {
			continue
		}
		for _, n := range dataOf(g.atom) {
			if readers[n] = append(readers[n], g); len(readers[n]) == 1 {
				nodes = append(nodes, n)
			}
		}
	}
	for _, n := range nodes {
		switch guards := readers[n]; {
		case n.Type == crdt.Register:
			l.checkLastWriter(guards[0], n)
		case n.Type.IsCounter():
			l.checkCounter(guards[0], n)
		case n.Type.IsSet() || n.Type.IsFlag():
			l.checkBias(guards, n)
		}
	}
}

func (l *linter) checkBias(guards []guard, n *lang.Node) {
	b, readers := biases[n.Type], guards
	guards = slices.DeleteFunc(slices.Clone(readers), func(g guard) bool { return spellsOutEmpty(g, readers) })
	unsafe := slices.IndexFunc(guards, func(g guard) bool { return g.fullOpens() == b.full })
	// Where the rules permit only one of the two verbs, they never meet.
	if unsafe < 0 || !anyoneMay(n, b.winner) || !anyoneMay(n, b.loser) {
		return
	}
	g := guards[unsafe]
	effect, opposite := "opens", "closes"
	if !b.full {
		effect, opposite = opposite, effect
	}
	fix := fmt.Sprintf("make it `%s`, where %s wins", b.fix, b.loser)
	if i := slices.IndexFunc(guards, func(other guard) bool { return other.fullOpens() != b.full }); i >= 0 {
		fix = fmt.Sprintf("it also %s access in %s, and no type is safe both ways: use a field of type `%s` for %s",
			opposite, guards[i].rule(), b.fix, g.rule())
	}
	l.warn(b.code, declaredAt(n), fix, "%s %s access in %s: %s", spell.Node(n), effect, g.rule(), b.story)
}

func (l *linter) checkLastWriter(g guard, n *lang.Node) {
	if !anyoneMay(n, lang.Assign) {
		return
	}
	const fix = "make it `mvregister`, which keeps both values and opens nothing while they disagree"
	if layer := layerThrough(n); layer != nil {
		l.warn(lastWriterLayer, declaredAt(n), fix,
			"%s chooses the %s layer: if two replicas assign it at once, the later clock wins, and one %[2]s gets the object although it was just moved to another",
			spell.Node(n), layer.Object.Name)
		return
	}
	l.warn(lastWriterGuard, declaredAt(n), fix,
		"%s guards %s: if two replicas assign it at once, the later clock wins, and the value that closed the access is silently lost",
		spell.Node(n), g.rule())
}

func (l *linter) checkCounter(g guard, n *lang.Node) {
	if anyoneMay(n, lang.Increment) {
		l.warn(counterBound, declaredAt(n),
			"no type can hold a bound across replicas: send the transactions that check and count it to one data centre, where they conflict, and "+howToAccept(counterBound),
			"%s is a bound in %s: two replicas can each see room for one more and allow it, and together they pass the bound",
			spell.Node(n), g.rule())
	}
}
