package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/replay"
	"github.com/acgregate/acgen/bench/internal/workload"
	"github.com/acgregate/acgen/runtime"
)

type workloadFlags struct {
	Scale float64 `default:"1" help:"Multiplies the number of students. 1 is the paper's volume."`
	Seed  uint64  `default:"1" help:"Seeds the workload."`
}

func (f workloadFlags) generate() (workload.Workload, error) {
	if !(f.Scale > 0 && f.Scale <= 100) {
		return nil, errors.New("--scale must be above 0 and at most 100")
	}
	return workload.Generate(f.Seed, f.Scale), nil
}

type mixCommand struct{ workloadFlags }

func (c *mixCommand) Run(s *session) error {
	w, err := c.generate()
	if err != nil {
		return err
	}
	var firsts []workload.Action
	volumes := map[string]*workload.Volume{}
	for _, a := range slices.Concat(w...) {
		if volumes[a.Name] == nil {
			firsts, volumes[a.Name] = append(firsts, a), &workload.Volume{}
		}
		volumes[a.Name].Add(a)
	}
	row := func(name, role string, v workload.Volume) {
		s.row(name, role, measure.Count(v.Actions), measure.Count(v.Reads), measure.Count(v.Updates))
	}
	s.header("Action", "By", "Times", "Reads", "Updates")
	for _, a := range firsts {
		row(a.Name, a.Role, *volumes[a.Name])
	}
	row("all", "", w.Volume())
	return nil
}

type statsCommand struct {
	storeFlags
	workloadFlags
	Workload []string       `default:"paper" enum:"paper,lean" help:"With the application's consistency checks (paper), or with no reads in the actions that write (lean)."`
	Style    []replay.Style `default:"batched" enum:"batched,unbatched,single" help:"A transaction for each action with Preload (batched) or without (unbatched), or for each operation (single)."`
	Clients  []int          `default:"1" help:"How many clients run at once."`
	Every    int            `default:"1" help:"Time only about one action in so many, and load the data of the others in bulk."`
	NoView   bool           `help:"Use Transact even for transactions that only read."`
}

func (c *statsCommand) Run(s *session) error {
	paper, err := c.generate()
	if err != nil {
		return err
	}
	if slices.Min(append([]int{c.Every}, c.Clients...)) < 1 {
		return errors.New("--clients and --every must be at least 1")
	}
	workloads := map[string]workload.Workload{"paper": paper, "lean": paper.Lean()}
	return c.with(s, func(store runtime.Store) error {
		s.header("Workload", "Style", "Clients", "Scale", "Operations timed", "Plain ops/s", "Unguarded ops/s", "Guarded ops/s",
			"Guarded over unguarded", "Guarded over plain", "Extra objects per op", "Extra trips per op")
		for _, name := range c.Workload {
			for _, style := range c.Style {
				for _, clients := range c.Clients {
					options := replay.Options{Style: style, Clients: clients, Every: c.Every, NoView: c.NoView, Progress: s.progress()}
					results, err := replay.Compare(s.ctx, workloads[name], options, replay.Guarded(store), replay.Unguarded(store), replay.Plain(store))
					if err != nil {
						return err
					}
					c.report(s, name, options, results[0], results[1], results[2])
				}
			}
		}
		return nil
	})
}

func (c *statsCommand) report(s *session, name string, o replay.Options, guarded, base, plain replay.Result) {
	perOperation := func(n int) string { return measure.Format(float64(n) / float64(base.Operations())) }
	timed := measure.Count(base.Operations())
	if c.Every > 1 {
		timed += ", a sample"
	}
	s.row(name, string(o.Style), fmt.Sprint(o.Clients), fmt.Sprint(c.Scale), timed,
		measure.Format(plain.Throughput()), measure.Format(base.Throughput()), measure.Format(guarded.Throughput()),
		guarded.Relative(base), guarded.Relative(plain), perOperation(guarded.Objects-base.Objects), perOperation(guarded.Trips-base.Trips))
	fmt.Fprintf(s.log, "all ended in the same data; plain %+v, unguarded %+v, guarded %+v\n", plain.Traffic, base.Traffic, guarded.Traffic)
}
