// Acgen compiles access-control specs into Go, and helps to review them. Run `acgen --help`.
package main

import (
	"os"

	"github.com/acgregate/acgen/cmd/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
