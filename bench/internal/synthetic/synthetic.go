// Package synthetic writes specs of any size.
package synthetic

import (
	"fmt"
	"strings"

	"github.com/acgregate/acgen/codegen"
	"github.com/acgregate/acgen/lang"
)

const preamble = `policy synthetic

allow all if Site.admin

object Site at "site" {
	role admin
}
`

const object = `
object Board%[1]d at "board%04[1]d/{board}" {
	role owner
	open: flag
	members: rwset

	allow read, update if owner
	allow add members only user if open
}
`

// Spec returns a spec with a Site and n boards, from Board1 up.
func Spec(n int) []byte {
	var spec strings.Builder
	spec.WriteString(preamble)
	for i := range n {
		fmt.Fprintf(&spec, object, i+1)
	}
	return []byte(spec.String())
}

// Compile parses and checks a spec, and generates a package from it.
func Compile(spec []byte, pkg string) ([]codegen.File, error) {
	policy, err := lang.Load("synthetic.acp", spec)
	if err != nil {
		return nil, err
	}
	return codegen.Generate(policy, codegen.Options{Package: pkg})
}
