// Package golden holds specs with the Go code or the diagnostics expected of them.
package golden

import "flag"

var update = flag.Bool("update", false, "rewrite the expected files")
