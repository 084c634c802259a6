// Acadmin lets an operator see and mend the roles and data in a store. Run `acadmin --help`.
package main

import (
	"os"

	"github.com/acgregate/acgen/cmd/internal/admin"
)

func main() { os.Exit(admin.Main(os.Args[1:], os.Stdout, os.Stderr)) }
