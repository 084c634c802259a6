package bulk_test

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/examples/desk/policy"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

// queues returns a line for each "id:parent", in the org "o".
func queues(places ...string) (file string) {
	for _, place := range places {
		id, parent, _ := strings.Cut(place, ":")
		file += fmt.Sprintf(`{"type":"Queue","ids":["o",%q],"data":{"parent":%q}}`+"\n", id, parent)
	}
	return file
}

const org = `{"type":"Org","ids":["o"]}` + "\n"

func importInto(t *testing.T, c *policy.Client, file string, options bulk.ImportOptions) error {
	_, err := bulk.Import(t.Context(), c.Client, strings.NewReader(file), options)
	return err
}

func TestImportRefusesALoopOfParents(t *testing.T) {
	c := policy.NewClient(sqltest.SQLite.Open(t))
	must(t, importInto(t, c, org+queues("a:b", "b:c", "c:new"), bulk.ImportOptions{}))
	for _, test := range []struct {
		places   string
		existing bulk.Existing
		lines    []int
	}{
		{"x:x", bulk.Refuse, []int{1}},
		{"below:x x:y y:z z:x fine:a", bulk.Refuse, []int{2, 3, 4}},
		{"new:a", bulk.Refuse, []int{1}},
		{"c:a", bulk.Replace, []int{1}},
		{"c:a", bulk.Keep, nil},
		{"new:a b:", bulk.Replace, nil},
		{"new:a b:", bulk.Keep, []int{1}},
	} {
		err := importInto(t, c, queues(strings.Fields(test.places)...), bulk.ImportOptions{Existing: test.existing, DryRun: true})
		var lines []int
		if faults, ok := errors.AsType[*bulk.Faults](err); ok {
			for _, fault := range faults.List {
				lines = append(lines, fault.Line)
				same(t, strings.Contains(fault.Cause, "its own ancestor"), true)
			}
		} else {
			must(t, err)
		}
		same(t, fmt.Sprint(test.places, lines), fmt.Sprint(test.places, test.lines))
	}
}

func TestExportWarnsOfALoopThatTwoReplicasMade(t *testing.T) {
	cluster := antidotetest.NewCluster(2)
	a, b := policy.NewClient(cluster.Replica(0)), policy.NewClient(cluster.Replica(1))
	must(t, importInto(t, a, org, bulk.ImportOptions{}))
	cluster.HealAll()
	cluster.Cut(0, 1)
	must(t, errors.Join(importInto(t, a, queues("a:b", "below:a"), bulk.ImportOptions{}), importInto(t, b, queues("b:a"), bulk.ImportOptions{})))
	cluster.HealAll()
	report, err := bulk.Export(t.Context(), a.Client, io.Discard, bulk.ExportOptions{})
	must(t, err)
	same(t, report.Unfit, map[string]int{"an object is its own ancestor": 2})
	// A loop that is there already stops no other import.
	must(t, importInto(t, a, queues("a:b", "more:a"), bulk.ImportOptions{}))
}

func TestPurgeReportsOrphansOfGeneratedCode(t *testing.T) {
	c := policy.NewClient(storetest.Open(t))
	must(t, importInto(t, c, org+queues("child:gone", "grandchild:child", "root:", "unborn:nobody")+`
		{"type":"Queue","ids":["o","gone"],"destroyed":true}
		{"type":"Ticket","ids":["o","contested"],"data":{"queue":["child","gone"]}}
		{"type":"Ticket","ids":["o","fine"],"data":{"queue":"child"}}`, bulk.ImportOptions{}))
	purged, err := bulk.Purge(t.Context(), c.Client, bulk.PurgeOptions{})
	must(t, err)
	same(t, fmt.Sprint(purged.Objects, purged.Orphans), "0 [{{Queue [o child]} {Queue [o gone]}} {{Ticket [o contested]} {Queue [o gone]}}]")
}
