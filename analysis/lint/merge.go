package lint

import (
	"slices"
	"strconv"

	"github.com/acgregate/acgen/lang"
)

// cause is what a self-service warning comes down to: that users may edit a field or hand out a role which gives access.
type cause struct {
	node *lang.Node
	role *lang.Role
	// anyone is set if the rule does not single out its users. To trust some with a list is not to trust all.
	anyone bool
	// escapes tells getting away from a ban from getting in, for all but a list.
	escapes bool
}

// causeOf counts all within a `map of` as one list.
func causeOf(s step) cause {
	c := cause{role: s.write.Role, anyone: !s.writer.special()}
	for n := s.read; n != nil; n = n.Parent {
		if n == s.read || n.Entry != nil {
			c.node = n
		}
	}
	c.escapes = !s.opens && (c.node == nil || !c.node.Type.IsSet() && !c.node.Type.IsMap())
	return c
}

// mergeSelfService folds each self-service warning into an earlier one that has all its causes.
// One that has an accept comment of its own stays apart, so that the comment keeps its meaning.
func (l *linter) mergeSelfService() {
	all := l.take(func(d lang.Diagnostic) bool { return d.Code == selfService })
	slices.SortStableFunc(all, inSourceOrder)
	commented := l.linesAccepting(selfService)
	var kept []lang.Diagnostic
	others := map[int][]string{}
	for _, d := range all {
		first := slices.IndexFunc(kept, func(earlier lang.Diagnostic) bool {
			return !slices.ContainsFunc(l.causes[d.Pos], func(c cause) bool { return !slices.Contains(l.causes[earlier.Pos], c) })
		})
		if first < 0 || commented[d.Pos.Line] {
			kept = append(kept, d)
		} else {
			others[first] = append(others[first], strconv.Itoa(d.Pos.Line))
		}
	}
	for i, lines := range others {
		kept[i].Message += "; the same goes for " + either(len(lines) == 1, "the rule on line ", "the rules on lines ") + joined(lines)
	}
	l.warnings = append(l.warnings, kept...)
}
