package bulk_test

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	goruntime "runtime"
	"testing"
	"time"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/internal/testkit/long"
	"github.com/acgregate/acgen/internal/testkit/sqltest"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
)

var objects = flag.Int("objects", 2000, "how many objects BenchmarkBulk imports, exports and purges")

// workload writes a file that makes the indexes as lopsided as they get: one user owns all, and another reads all.
// Half the objects are spaces, and the others are the pages of one of them.
func workload(t testing.TB, n int) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "objects.jsonl"))
	must(t, err)
	t.Cleanup(func() { file.Close() })
	out := bufio.NewWriter(file)
	for i := range n {
		head := fmt.Sprintf(`"Space","ids":["%026d"]`, i)
		if i%2 == 1 {
			head = fmt.Sprintf(`"Page","ids":["%026d","%026d"]`, 0, i)
		}
		fmt.Fprintf(out, `{"type":%s,"data":{"name":"%0100d","readers":["everyone"],"views":%d},"roles":{"ann":["owner"],"u%d":["writer"]}}`+"\n", head, i, i, i/10)
	}
	must(t, out.Flush())
	return file
}

// phases imports n objects, exports them and purges the pages. It has measure run each of the three.
func phases(w *world, n int, measure func(name string, run func(tick func()))) {
	t, file := w.t, workload(w.t, n)
	measure("import", func(tick func()) {
		counts, err := bulk.Import(t.Context(), w.client, file, bulk.ImportOptions{Progress: func(bool, int) { tick() }})
		must(t, err)
		same(t, counts.Added, n)
	})
	measure("export", func(tick func()) {
		report, err := bulk.Export(t.Context(), w.client, io.Discard, bulk.ExportOptions{Progress: func(done int) {
			if done%500 == 0 {
				tick()
			}
		}})
		must(t, err)
		same(t, report.Objects, n)
	})
	must(t, bulk.Destroy(t.Context(), w.client, w.Space.Object(fmt.Sprintf("%026d", 0))))
	measure("purge", func(func()) { same(t, w.purge().Objects >= n/2, true) })
}

// BenchmarkBulk reports each phase's time and allocations for one object, and the most memory that was in use.
func BenchmarkBulk(b *testing.B) {
	run := func(name string, open func(testing.TB) runtime.Store) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				phases(on(b, open(b)), *objects, func(phase string, run func(func())) {
					var before, now goruntime.MemStats
					var heap uint64
					tick := func() { goruntime.ReadMemStats(&now); heap = max(heap, now.HeapAlloc) }
					goruntime.GC()
					goruntime.ReadMemStats(&before)
					start := time.Now()
					run(tick)
					tick()
					b.ReportMetric(float64(time.Since(start).Microseconds())/float64(*objects), phase+"-µs/object")
					b.ReportMetric(float64(now.Mallocs-before.Mallocs)/float64(*objects), phase+"-allocs/object")
					b.ReportMetric(float64(heap>>20), phase+"-heap-MiB")
				})
			}
		})
	}
	for _, kind := range sqltest.Kinds() {
		run(string(kind), kind.Open)
	}
	if storetest.Real() {
		run("antidote", storetest.Open)
	}
}

// checkLinear compares the work for each object among few and among many.
func checkLinear(t *testing.T, few, many int, open func() runtime.Store, work func() uint64) {
	each := map[string][]float64{}
	for _, n := range []int{few, many} {
		phases(on(t, open()), n, func(phase string, run func(func())) {
			before := work()
			run(func() {})
			each[phase] = append(each[phase], float64(work()-before)/float64(n))
		})
	}
	for phase, cost := range each {
		t.Logf("%s: %.0f for each of %d objects, and %.0f for each of %d", phase, cost[0], few, cost[1], many)
		if cost[1] > 1.25*cost[0] {
			t.Errorf("%s is not linear", phase)
		}
	}
}

func TestWhatIsReadAndWrittenGrowsInProportion(t *testing.T) {
	counted := &watched{}
	checkLinear(t, 300, long.Count(1500, 12_000),
		func() runtime.Store { counted.Store = antidotetest.New(); return counted },
		func() uint64 { return uint64(counted.objects) })
}

func TestExportAndImportStream(t *testing.T) {
	const n, allowed = 1500, 300
	w, file := on(t, sqltest.SQLite.Open(t)), workload(t, n)
	var heap []int64
	// Both moments follow a whole batch.
	sample := func(done int) {
		if done == 500 || done == n {
			var stats goruntime.MemStats
			goruntime.GC()
			goruntime.ReadMemStats(&stats)
			heap = append(heap, int64(stats.HeapAlloc))
		}
	}
	check := func(name string, err error) {
		must(t, err)
		if each := (heap[1] - heap[0]) / (n - 500); each > allowed {
			t.Errorf("%s keeps %d bytes for each object", name, each)
		}
		heap = nil
	}
	_, err := bulk.Import(t.Context(), w.client, file, bulk.ImportOptions{Progress: func(_ bool, done int) { sample(done) }})
	check("import", err)
	_, err = bulk.Export(t.Context(), w.client, io.Discard, bulk.ExportOptions{Progress: sample})
	check("export", err)
}

func TestBytesAllocatedOnSQLiteGrowInProportion(t *testing.T) {
	long.Only(t)
	checkLinear(t, 1000, 20_000,
		func() runtime.Store { return sqltest.SQLite.Open(t) },
		func() uint64 {
			var stats goruntime.MemStats
			goruntime.ReadMemStats(&stats)
			return stats.TotalAlloc
		})
}
