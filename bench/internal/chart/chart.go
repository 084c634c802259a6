// Package chart draws the throughput chart of docs/performance.md.
package chart

import (
	"bytes"
	"fmt"
	"html"
	"math"

	"github.com/acgregate/acgen/bench/internal/measure"
)

// Pair is the operations per second of one setup, in the paper and here. A figure of 0 has no bar.
type Pair struct {
	Label       string
	Paper, Here float64
}

const (
	width, left, right    = 720, 170, 660
	top, rowHeight, thick = 64, 44, 15
	paperColour           = "#9aa5b1"
	hereColour            = "#1f6fb2"
)

type canvas struct {
	bytes.Buffer
	decades float64
}

// Throughput returns an SVG image with two bars for each pair, on a logarithmic scale.
func Throughput(pairs []Pair) []byte {
	c := &canvas{decades: 1}
	for _, p := range pairs {
		c.decades = max(c.decades, math.Ceil(math.Log10(max(p.Paper, p.Here))))
	}
	bottom := top + len(pairs)*rowHeight
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" font-family="sans-serif" font-size="13">`+"\n", width, bottom+32)
	c.rect(0, 0, width, bottom+32, "#fff")
	c.text(left, 22, "start", "STATS workload: operations per second (logarithmic)")
	c.rect(left, 36, thick, thick, paperColour)
	c.text(left+22, 48, "start", "paper, on its hardware")
	c.rect(left+200, 36, thick, thick, hereColour)
	c.text(left+222, 48, "start", "acgen")
	for decade := range int(c.decades) + 1 {
		value := math.Pow10(decade)
		c.rect(c.x(value), top-4, 1, bottom-top+4, "#e1e5ea")
		c.text(c.x(value), bottom+18, "middle", measure.Count(int(value)))
	}
	for i, p := range pairs {
		y := top + i*rowHeight
		c.text(left-10, y+thick+5, "end", p.Label)
		c.bar(y, p.Paper, paperColour)
		c.bar(y+thick+2, p.Here, hereColour)
	}
	c.WriteString("</svg>\n")
	return c.Bytes()
}

func (c *canvas) x(value float64) int {
	return left + int(math.Round(math.Log10(max(value, 1))/c.decades*(right-left)))
}

func (c *canvas) bar(y int, value float64, colour string) {
	if value > 0 {
		c.rect(left, y, c.x(value)-left, thick, colour)
		c.text(c.x(value)+6, y+thick-3, "start", measure.Format(value))
	}
}

func (c *canvas) rect(x, y, w, h int, colour string) {
	fmt.Fprintf(c, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", x, y, w, h, colour)
}

func (c *canvas) text(x, y int, anchor, text string) {
	fmt.Fprintf(c, `<text x="%d" y="%d" text-anchor="%s" fill="#1f2933">%s</text>`+"\n", x, y, anchor, html.EscapeString(text))
}
