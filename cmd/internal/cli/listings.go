package cli

import (
	"fmt"
	"strings"

	"github.com/acgregate/acgen/internal/listing"
	"github.com/acgregate/acgen/lang"
)

// printListings says, for each listing of a policy, when it has to scan.
func (e *env) printListings(policy *lang.Policy) {
	plans := listing.Plans(policy)
	if len(plans) == 0 {
		fmt.Fprintln(e.stdout, "  nothing can be listed, since no object is `created`")
	}
	for _, plan := range plans {
		fmt.Fprintf(e.stdout, "  list %s to %s: %s\n", plan.Object.Name, plan.Verb, visible(describePlan(plan)))
	}
}

func describePlan(plan listing.Plan) string {
	cite := func(causes []listing.Cause) string {
		cited := make([]string, len(causes))
		for i, cause := range causes {
			cited[i] = fmt.Sprintf("`%s` (line %d)", cause.Text, cause.Pos.Line)
			if cause.Unfollowed != "" {
				cited[i] += fmt.Sprintf(" anywhere, since `%s` has no index", cause.Unfollowed)
			}
		}
		return strings.Join(cited, ", ")
	}
	if len(plan.ForAll) > 0 {
		return "always scans, because of " + cite(plan.ForAll)
	}
	text := "uses indexes"
	if len(plan.ForSome) > 0 {
		text += "; scans for users who pass " + cite(plan.ForSome)
	}
	if len(plan.Ordinary) > 0 {
		names := make([]string, len(plan.Ordinary))
		for i, o := range plan.Ordinary {
			names[i] = o.Name
		}
		text += "; scans until the indexes of " + strings.Join(names, ", ") + " are built"
	}
	return text
}
