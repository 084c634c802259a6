// Package doctest reads the manual, so that tests can hold it to what the product does.
package doctest

import (
	"bytes"
	"fmt"
	"strings"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"
)

// Page is what tests need of a Markdown file.
type Page struct {
	Blocks []Block
	// Links are the destinations of its links and images.
	Links []string
	// Anchors are those that GitHub gives its headings.
	Anchors map[string]bool
}

// Block is a fenced block.
type Block struct {
	Language, Text string
	// Section is the anchor of the last heading before it.
	Section string
	// Line is that of its first line of text.
	Line int
}

// Parse reads a page.
func Parse(source []byte) Page {
	page, section := Page{Anchors: map[string]bool{}}, ""
	document := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser().Parse(text.NewReader(source))
	walk(document, func(node ast.Node) {
		switch n := node.(type) {
		case *ast.Heading:
			section = page.addAnchor(plainText(n, source))
		case *ast.Link:
			page.Links = append(page.Links, string(n.Destination))
		case *ast.Image:
			page.Links = append(page.Links, string(n.Destination))
		case *ast.FencedCodeBlock:
			if lines := n.Lines(); lines.Len() > 0 {
				line := 1 + bytes.Count(source[:lines.At(0).Start], []byte("\n"))
				page.Blocks = append(page.Blocks, Block{string(n.Language(source)), string(lines.Value(source)), section, line})
			}
		}
	})
	return page
}

func (p Page) addAnchor(heading string) string {
	slug := strings.Map(func(r rune) rune {
		switch {
		case r == ' ' || r == '-':
			return '-'
		case r == '_' || unicode.In(r, unicode.Letter, unicode.Mark, unicode.Digit):
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
	anchor := slug
	for i := 1; p.Anchors[anchor]; i++ {
		anchor = fmt.Sprintf("%s-%d", slug, i)
	}
	p.Anchors[anchor] = true
	return anchor
}

func plainText(of ast.Node, source []byte) string {
	var plain strings.Builder
	walk(of, func(node ast.Node) {
		if n, ok := node.(*ast.Text); ok {
			plain.Write(n.Value(source))
		}
	})
	return plain.String()
}

func walk(node ast.Node, visit func(ast.Node)) {
	visit(node)
	for child := node.FirstChild(); child != nil; child = child.NextSibling() {
		walk(child, visit)
	}
}
