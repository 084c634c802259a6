package cli

import (
	"go/scanner"
	"go/token"
	"regexp"

	"github.com/acgregate/acgen/codegen"
)

// origin is what the comments at the top of a generated file tell.
type origin struct {
	// spec is the name of the spec's file. Only the file with the package comment names the policy.
	spec, policy string
	// preamble is what someone has put above acgen's marker, such as a licence.
	preamble []byte
}

var packageComment = regexp.MustCompile(`^// Package \S+ enforces the policy (\S+)\.$`)

// originOf reports false if acgen did not write the file. As for Go's own tools, the marker may be any comment before the code.
func originOf(content []byte) (o origin, ours bool) {
	var comments scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(content))
	comments.Init(file, content, nil, scanner.ScanComments)
	for pos, kind, text := comments.Scan(); kind == token.COMMENT; pos, kind, text = comments.Scan() {
		if spec, isMarker := codegen.Origin([]byte(text)); isMarker && !ours {
			o, ours = origin{spec: spec, preamble: content[:file.Offset(pos)]}, true
		} else if match := packageComment.FindStringSubmatch(text); match != nil && ours && o.policy == "" {
			o.policy = match[1]
		}
	}
	return o, ours
}
