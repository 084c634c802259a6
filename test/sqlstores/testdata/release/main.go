// The tests build this command with the code of a release.
package main

import "github.com/acgregate/acgen/test/sqlstores/app"

func main() { app.Main() }
