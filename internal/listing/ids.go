package listing

import (
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/route"
)

// OwnIDs spells the ids of a layer that is reached without a register as constants and ids of the object below.
func OwnIDs(layer *lang.Ref) []route.Link {
	var outer []route.Link
	if layer.From != nil {
		outer = OwnIDs(layer.From)
	}
	links := make([]route.Link, len(layer.Args))
	for i, arg := range layer.Args {
		if links[i], _ = (reading{planner: &planner{}}).link(arg); links[i].Kind == route.ID && layer.From != nil {
			links[i] = outer[links[i].Index]
		}
	}
	return links
}
