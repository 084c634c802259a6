package cli

import (
	"errors"
	"io"
	"os"

	"github.com/acgregate/acgen/lang"
)

// spec is a file that was named on the command line.
type spec struct {
	name   string
	source []byte
	// policy is set by load.
	policy *lang.Policy
}

// read reads a spec once, so that a pipe will do; "-" is standard input.
// It stops just past the size limit, which is enough for lang to refuse it.
func (e *env) read(name string) (*spec, error) {
	from := e.stdin
	if name == "-" {
		name = "<stdin>"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		from = file
	}
	source, err := io.ReadAll(io.LimitReader(from, lang.MaxSize+1))
	return &spec{name: name, source: source}, err
}

// load reads and checks a spec. If it is faulty, load says so and returns errFinding.
func (e *env) load(name string) (*spec, error) {
	s, err := e.read(name)
	if err != nil {
		return nil, err
	}
	s.policy, err = lang.Load(s.name, s.source)
	return s, e.explain(s, err)
}

// explain prints an error that is lang.Diagnostics and returns errFinding. It passes any other on.
func (e *env) explain(s *spec, err error) error {
	var diagnostics lang.Diagnostics
	if !errors.As(err, &diagnostics) {
		return err
	}
	e.report(s, diagnostics...)
	return errFinding
}
