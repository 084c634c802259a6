package lint

import (
	"slices"

	"github.com/acgregate/acgen/analysis/eval"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// checkListings looks for a rule that keeps strangers from a map only entry by entry. The read of such a map is
// never refused, since that would tell which entries there are, and so a listing shows the object to everyone.
func (l *linter) checkListings() {
	for _, o := range l.policy.Objects {
		if !o.Created {
			continue
		}
		reads := slices.DeleteFunc(slices.Clone(o.Actions), func(a *lang.Action) bool { return a.Verb != lang.Read })
		for _, a := range reads {
			if a.Node.KeyCount() == 0 {
				continue
			}
			if c := keptOutByKey(a); c != nil && !slices.ContainsFunc(reads, func(other *lang.Action) bool { return isPublic(other, a) }) {
				l.warnOfListing(c, a)
			}
		}
	}
}

// keptOutByKey returns a clause that refuses a stranger each entry of a read, but not the read of the whole map, or nil.
func keptOutByKey(read *lang.Action) *lang.Clause {
	stranger, inEmptyStore := standing{}.saysStrictly, newEstimate(saysOfEmptyStore)
	entry, whole := newEstimate(stranger), newEstimate(stranger)
	clauses := slices.Concat(read.Allows, read.Denies)
	for _, c := range clauses {
		for _, atom := range outermostAtoms(c.Cond) {
			if usesKey(atom) {
				entry.known[atom], whole.known[atom] = inEmptyStore.of(atom), eval.Unknown
			}
		}
	}
	for _, c := range clauses {
		if refusing := truthOf(forbids(c)); entry.of(c.Cond) == refusing && whole.of(c.Cond) != refusing && whole.mayAllow(read) {
			return c
		}
	}
	return nil
}

func usesKey(c lang.Cond) bool { return slices.ContainsFunc(lang.Operands(c), is[*lang.Key]) }

// saysOfEmptyStore tells what an atom is while nothing is stored, and no key is the user's name.
func saysOfEmptyStore(atom lang.Cond) eval.Truth {
	switch c := atom.(type) {
	case *lang.Quantifier:
		return truthOf(c.Every)
	case *lang.Has:
		return eval.False
	case *lang.IsEmpty:
		if is[*lang.Field](c.X) {
			return eval.True
		}
	}
	if len(dataOf(atom)) > 0 {
		return eval.False
	}
	return standing{}.saysStrictly(atom)
}

// isPublic reports whether the rules plainly show something to each stranger whom no deny keeps from the map.
func isPublic(read, ofMap *lang.Action) bool {
	stranger := newEstimate(standing{}.saysStrictly)
	return stranger.best(read.Allows) == eval.True && !slices.ContainsFunc(read.Denies, func(c *lang.Clause) bool {
		return usesKey(c.Cond) || stranger.of(c.Cond) != eval.False && !slices.Contains(ofMap.Denies, c)
	})
}

func (l *linter) warnOfListing(c *lang.Clause, read *lang.Action) {
	whole := outermostMap(read.Node, 0)
	l.warn(openListing, c.Rule.Pos,
		"also ask something about the user that needs no key, such as a role or `some k in "+whole.Path()+": ...`; if it is meant, "+howToAccept(openListing),
		"this %s tells users apart only by the key, so a read of all of %s is not refused to a stranger: a listing gives them the id of each %s",
		c.Rule.Kind, spell.Node(whole), read.Object.Name)
}
