package codegen

import (
	"bytes"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"slices"
	"strings"

	"github.com/dave/jennifer/jen"
)

// render returns a file as gofmt and goimports would leave it.
func render(file *jen.File) ([]byte, error) {
	var raw bytes.Buffer
	file.NoFormat = true
	if err := file.Render(&raw); err != nil {
		return nil, err
	}
	grouped, err := groupImports(raw.Bytes())
	if err != nil {
		return nil, err
	}
	return format.Source(grouped)
}

// groupImports puts the standard library first, and a blank line after it.
func groupImports(source []byte) ([]byte, error) {
	files := token.NewFileSet()
	head, err := parser.ParseFile(files, "", source, parser.ImportsOnly)
	if err != nil || len(head.Imports) < 2 {
		return source, err
	}
	offset := func(pos token.Pos) int { return files.File(pos).Offset(pos) }
	var standard, others []byte
	for _, spec := range head.Imports {
		line := append(slices.Clone(source[offset(spec.Pos()):offset(spec.End())]), '\n')
		if strings.Contains(spec.Path.Value, ".") {
			others = append(others, line...)
		} else {
			standard = append(standard, line...)
		}
	}
	block := head.Decls[0].(*ast.GenDecl)
	return slices.Concat(source[:offset(block.Lparen)], []byte("(\n"), standard, []byte("\n"), others, source[offset(block.Rparen):]), nil
}

// spelling is a text that is equal for equal code.
func spelling(code ...jen.Code) string {
	file := jen.NewFile("p")
	file.NoFormat = true
	file.Add(code...)
	return file.GoString()
}
