package admin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/alecthomas/kong"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/cmd/internal/admin/operator"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

type settings struct {
	Spec  string `env:"ACADMIN_SPEC" placeholder:"FILE" help:"The spec that the application runs."`
	Store string `env:"ACADMIN_STORE" placeholder:"STORE" help:"An SQLite file, a postgres:// URL, or Antidote's host:port, several with commas."`

	// changed is the store that the command writes to, if any. Any other is opened only to show.
	changed string
}

// AfterApply is called by kong once it has parsed the command line.
func (s *settings) AfterApply(parsed *kong.Context) error {
	command := parsed.Selected()
	if command == nil {
		return nil
	}
	switch command.Name {
	case "grant", "revoke", "offboard", "prune", "assign", "reindex", "destroy", "purge", "import":
		s.changed = s.Store
	}
	for _, flag := range command.Flags {
		if value := fmt.Sprint(flag.Target); flag.Name == "dry-run" && value == "true" {
			s.changed = ""
			break
		} else if flag.Name == "to" {
			s.changed = value
		}
	}
	return nil
}

// env is what a command may use of the world around it. A command checks its arguments before it opens the store.
type env struct {
	settings
	ctx            context.Context
	stdout, stderr io.Writer

	policy *lang.Policy
	opened []*connect.Store
	// reported is when progress was last shown.
	reported time.Time
}

func (e *env) close() {
	for _, store := range e.opened {
		_ = store.Close() // All that was written has been committed.
	}
}

func (e *env) loadSpec() error {
	if e.policy != nil {
		return nil
	}
	if e.Spec == "" {
		return errors.New("name the spec with --spec or ACADMIN_SPEC")
	}
	file, err := os.Open(e.Spec)
	if err != nil {
		return err
	}
	defer file.Close()
	source, err := io.ReadAll(io.LimitReader(file, lang.MaxSize+1))
	if err == nil {
		e.policy, err = lang.Load(e.Spec, source)
	}
	return err
}

// place reads an object or a place in its data. The name is for errors.
func (e *env) place(name, text string) (lang.Place, error) {
	if err := e.loadSpec(); err != nil {
		return lang.Place{}, err
	}
	return e.policy.ParsePlace(name, text)
}

func (e *env) object(name, text string) (lang.Place, error) {
	place, err := e.place(name, text)
	if err == nil && place.Node.Parent != nil {
		err = fmt.Errorf("%s: name a whole object, such as %s", name, spell.Object(place))
	}
	return place, err
}

var errNoStoreNamed = errors.New("name the store with --store or ACADMIN_STORE")

func (e *env) connect(name string, create bool) (*connect.Store, error) {
	if name == "" {
		return nil, errNoStoreNamed
	}
	purpose := connect.Show
	if create {
		purpose = connect.Create
	} else if name == e.changed {
		purpose = connect.Change
	}
	store, err := connect.Open(e.ctx, name, purpose)
	if err == nil {
		e.opened = append(e.opened, store)
	}
	return store, err
}

// operator opens the store. Unless create is set it must exist, and be the policy's.
func (e *env) operator(create bool) (*operator.Operator, error) {
	if err := e.loadSpec(); err != nil {
		return nil, err
	}
	store, err := e.connect(e.Store, create)
	if err == nil && !create {
		err = e.checkPolicy(store)
	}
	if err != nil {
		return nil, err
	}
	return operator.New(e.policy, store), nil
}

// store returns the store that operator has opened.
func (e *env) store() *connect.Store { return e.opened[0] }

// checkPolicy refuses a store that only other policies have used. Antidote cannot tell.
func (e *env) checkPolicy(store *connect.Store) error {
	if store.SQL == nil {
		return nil
	}
	buckets, err := operator.Buckets(e.ctx, store.Store)
	if err != nil || len(buckets) == 0 || slices.Contains(buckets, e.policy.Bucket) {
		return err
	}
	return fmt.Errorf("the store holds nothing of the policy %s, whose bucket is %q, but only %q: is %s the right spec?\n"+ //nolint:revive,staticcheck // It is only printed.
		"To add this policy to the store, run `acadmin grant` or `acadmin reindex` with --create.", e.policy.Name, e.policy.Bucket, buckets, e.Spec)
}

// creation is the flag of the commands that can be the first to use a store.
type creation struct {
	Create bool `help:"Set up the store that is written to, if it is new."`
}

func (creation) hint(err error) error {
	if errors.Is(err, connect.ErrMissing) {
		return fmt.Errorf("%w\nIf the store is meant to be new, add --create.", err) //nolint:revive,staticcheck // It is only printed.
	}
	return err
}

// progress shows a line at most once a second.
func (e *env) progress(line string) {
	if time.Since(e.reported) >= time.Second {
		e.reported = time.Now()
		fmt.Fprintln(e.stderr, line)
	}
}
