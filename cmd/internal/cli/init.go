package cli

import (
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/mod/module"

	"github.com/acgregate/acgen/lang"
)

//go:embed starter.acp
var starterSpec string

// starterGo has no package comment, since the generated code has one.
const starterGo = "package %s\n\n//go:generate go tool acgen generate --tests %s\n"

type initCommand struct {
	Out  string `short:"o" placeholder:"DIR" help:"Folder to write to (default: NAME)."`
	Name string `arg:"" help:"Name of the policy and its Go package, in lower-case letters and digits."`
}

func (*initCommand) Help() string {
	return `Writes NAME.acp, a small spec with tests and a claim, and generate.go with its go:generate line. It overwrites nothing.

Example:

    acgen init notes`
}

func (c *initCommand) Run(e *env) error {
	source := []byte(strings.Replace(starterSpec, "\npolicy starter\n", "\npolicy "+c.Name+"\n", 1))
	if err := checkPolicyName(c.Name, source); err != nil {
		return err
	}
	dir, specName := cmp.Or(c.Out, c.Name), c.Name+".acp"
	goPackage := cmp.Or(packageFolder{dir: dir}.packageName(), c.Name)
	specFile := output{filepath.Join(dir, specName), source}
	goFile := output{filepath.Join(dir, "generate.go"), fmt.Appendf(nil, starterGo, goPackage, specName)}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if err := createFiles(specFile, goFile); err != nil {
		return err
	}
	fmt.Fprintf(e.stdout, "Wrote %s and %s. Next:\n\n", visible(specFile.path), visible(goFile.path))
	for _, step := range append(moduleSteps(dir), "go generate ./... && go test ./...") {
		fmt.Fprintf(e.stdout, "    %s\n", step)
	}
	fmt.Fprintf(e.stdout, "\nThen make the spec your own, and try it:\n\n    go tool acgen check %s\n    go tool acgen test %[1]s\n", asArgument(specFile.path))
	return nil
}

var plainArgument = regexp.MustCompile(`^[\pL\pN_./:+-]+$`)

// asArgument spells a path so that it can be pasted into a command.
func asArgument(path string) string {
	if path = visible(filepath.ToSlash(path)); strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainArgument.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

var policyName = regexp.MustCompile(`^[a-z][a-z0-9]*$`)

// specialToGo are names of packages that cannot be imported, and of folders that ./... leaves out.
var specialToGo = []string{"main", "init", "documentation", "testdata", "vendor"}

func checkPolicyName(name string, source []byte) error {
	if !policyName.MatchString(name) {
		return fmt.Errorf("%q cannot name a policy and its Go package: use a-z and 0-9, starting with a letter, and give a folder with -o", name)
	}
	if token.IsKeyword(name) || slices.Contains(specialToGo, name) || module.CheckImportPath(name) != nil {
		return fmt.Errorf("%q is reserved in Go: choose another name", name)
	}
	if _, err := lang.Load(name, source); err != nil {
		return fmt.Errorf("%q is reserved in specs: choose another name", name)
	}
	return nil
}

// createFiles writes all the files or none, and none that exists.
func createFiles(outputs ...output) (err error) {
	var created []string
	defer func() {
		if err != nil {
			for _, path := range created {
				_ = os.Remove(path) // The first error is the one to report.
			}
		}
	}()
	for _, o := range outputs {
		file, err := os.OpenFile(o.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if errors.Is(err, fs.ErrExist) {
			return fmt.Errorf("%s exists, so nothing was written: choose another folder with -o", visible(o.path))
		} else if err != nil {
			return err
		}
		created = append(created, o.path)
		_, err = file.Write(o.content)
		if err := errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return nil
}
