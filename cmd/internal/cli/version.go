package cli

import (
	"fmt"

	"github.com/acgregate/acgen/cmd/internal/version"
)

type versionCommand struct{}

func (*versionCommand) Help() string {
	return `Prints the release or module version, the Go version and the platform.

Example:

    acgen version`
}

func (*versionCommand) Run(e *env) error {
	_, err := fmt.Fprintln(e.stdout, "acgen", version.String())
	return err
}
