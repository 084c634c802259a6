package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/acgregate/acgen/bench/internal/measure"
	"github.com/acgregate/acgen/bench/internal/synthetic"
)

type compilerCommand struct{ timingFlags }

func (c *compilerCommand) Run(s *session) error {
	s.header("Measured", "This", "That", "Ratio")
	err := s.inScratch(func(root, scratch string) error {
		acgen := filepath.Join(scratch, "acgen.exe")
		if err := s.exec(root, "go", "build", "-o", acgen, "./cmd/acgen"); err != nil {
			return err
		}
		return errors.Join(c.besideVet(s, acgen, root, scratch), c.commandGrowth(s, acgen, scratch))
	})
	if err != nil {
		return err
	}
	return c.growth(s)
}

// besideVet times two commands from start to exit. Go has cached all that the generated package imports.
func (c *compilerCommand) besideVet(s *session, acgen, root, scratch string) error {
	out := filepath.Join(scratch, "stats")
	generate := func() error { return s.exec(root, acgen, "generate", "-o", out, filepath.Join("specs", "stats.acp")) }
	vet := func() error {
		// A changed file keeps vet from answering out of its cache.
		changed := filepath.Join(out, "changed.go")
		if err := os.WriteFile(changed, []byte("package stats // "+rand.Text()+"\n"), 0o600); err != nil {
			return err
		}
		return s.exec(root, "go", "vet", changed, filepath.Join(out, "acgen_policy.go"), filepath.Join(out, "acgen_client.go"))
	}
	times, err := c.inTurns(generate, vet)
	if err == nil {
		s.compare("`acgen generate` on stats.acp, `go vet` on its output: ms", times[0].Per(1e6), times[1].Per(1e6))
	}
	return err
}

// commandGrowth gives each run a heap of its own, as users have it.
func (c *compilerCommand) commandGrowth(s *session, acgen, scratch string) error {
	var tasks []func() error
	for _, objects := range []int{1000, 100} {
		name := fmt.Sprint("objects", objects)
		if err := os.WriteFile(filepath.Join(scratch, name+".acp"), synthetic.Spec(objects), 0o600); err != nil {
			return err
		}
		tasks = append(tasks, func() error { return s.exec(scratch, acgen, "generate", "-o", name, name+".acp") })
	}
	times, err := c.inTurns(tasks...)
	if err == nil {
		s.compare("`acgen generate` on 1,000 objects, on 100: ms", times[0].Per(1e6), times[1].Per(1e6))
	}
	return err
}

// growth stays in this process, where no start-up cost hides it.
func (c *compilerCommand) growth(s *session) error {
	var tasks []func() error
	megabytes := make([]measure.Series, 2)
	for i, objects := range []int{1000, 100} {
		spec := synthetic.Spec(objects)
		tasks = append(tasks, func() error {
			before := allocated()
			_, err := synthetic.Compile(spec, "synthetic")
			megabytes[i] = append(megabytes[i], float64(allocated()-before)/1e6)
			return err
		})
	}
	times, err := c.inTurns(tasks...)
	if err == nil {
		s.compare("the same within one process: ms", times[0].Per(1e6), times[1].Per(1e6))
		s.compare("the same within one process: MB allocated", megabytes[0][:c.Rounds], megabytes[1][:c.Rounds])
	}
	return err
}

func allocated() uint64 {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return memory.TotalAlloc
}

func (s *session) compare(what string, this, that measure.Series) {
	s.row(what, this.String(), that.String(), this.Over(that).String())
}

// inScratch calls do with the root of the repository and a temporary folder.
func (s *session) inScratch(do func(root, scratch string) error) error {
	root, err := exec.CommandContext(s.ctx, "go", "list", "-m", "-f", "{{.Dir}}", "github.com/acgregate/acgen").Output()
	if err != nil {
		return fmt.Errorf("finding the repository; run this in its folder bench: %w", err)
	}
	scratch, err := os.MkdirTemp("", "acgen-bench")
	if err != nil {
		return err
	}
	err = do(strings.TrimSpace(string(root)), scratch)
	return errors.Join(err, os.RemoveAll(scratch))
}

func (s *session) exec(dir, program string, args ...string) error {
	command := exec.CommandContext(s.ctx, program, args...)
	command.Dir, command.Stdout, command.Stderr = dir, s.out, s.log
	if err := command.Run(); err != nil {
		return fmt.Errorf("%s %s: %w", filepath.Base(program), args[0], err)
	}
	return nil
}
