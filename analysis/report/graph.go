package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/acgregate/acgen/lang"
)

// graph is the layer graph, laid out in rows with each object beneath all its layers. Lengths are in pixels.
type graph struct {
	Width, Height int
	Boxes         []*box
	Edges         []*edge
}

// box is an object or, with no name, the room that an edge takes in a row which it only passes through.
type box struct {
	ID            int
	Name          string
	Roles         []string
	X, Y          int // of the middle of its top side
	Width, Height int
	// Loop names the fields that choose a layer of the object's own type. It is drawn to the right of the box.
	Loop  string
	row   int
	above []*box
}

// edge leads from an object up to a direct layer. Via names the fields that choose the layer, if any do.
type edge struct {
	From, To *box
	Via      string
	// Path is in SVG's syntax.
	Path           string
	LabelX, LabelY int
	stops          []*box
}

const (
	columnGap, rowGap, margin = 18, 52, 8
	lineHeight, nameHeight    = 17, 34
	loopWidth                 = 22
)

func graphOf(policy *lang.Policy) graph {
	var g graph
	boxes := map[*lang.Object]*box{}
	for i, o := range policy.Objects {
		boxes[o] = boxOf(i, o)
		g.Boxes = append(g.Boxes, boxes[o])
	}
	for _, o := range policy.Objects {
		for _, layer := range o.Layers {
			if layer.From == nil {
				g.Edges = append(g.Edges, &edge{From: boxes[o], To: boxes[layer.Object], Via: via(layer)})
			}
		}
	}
	g.place(g.rows())
	return g
}

func boxOf(id int, o *lang.Object) *box {
	b := &box{ID: id, Name: o.Name, Width: max(76, widthOf(o.Name, 9)), Height: nameHeight}
	for _, role := range o.Roles {
		b.Roles = append(b.Roles, role.Name)
		b.Width = max(b.Width, widthOf(role.Name, 8))
		b.Height = nameHeight + len(b.Roles)*lineHeight + 2
	}
	b.Loop = via(o.Parents...)
	return b
}

// widthOf estimates the room for a name, since the page cannot measure it.
func widthOf(name string, letter int) int {
	width := 20
	for _, r := range name {
		width += letter
		if r >= 0x2e80 { // East Asian scripts are about twice as wide.
			width += letter
		}
	}
	return width
}

func via(layers ...*lang.Ref) string {
	var fields []string
	for _, layer := range layers {
		for _, register := range registersOf(layer) {
			fields = append(fields, register.Path())
		}
	}
	return strings.Join(fields, ", ")
}

// registersOf returns the fields that choose a layer.
func registersOf(layer *lang.Ref) []*lang.Node {
	var nodes []*lang.Node
	for _, arg := range layer.Args {
		if field, ok := arg.(*lang.Field); ok {
			nodes = append(nodes, field.Node)
		}
	}
	return nodes
}

// rows puts every box in a row, and gives each edge a stop in every row from its start to its end.
func (g *graph) rows() [][]*box {
	for moved := true; moved; {
		moved = false
		for _, e := range g.Edges {
			if e.From.row <= e.To.row {
				e.From.row, moved = e.To.row+1, true
			}
		}
	}
	all := slices.Clone(g.Boxes)
	for _, e := range g.Edges {
		e.stops = []*box{e.From}
		for row := e.From.row - 1; row >= e.To.row; row-- {
			next := e.To
			if row > e.To.row {
				next = &box{row: row, Width: 4}
				all = append(all, next)
			}
			last := e.stops[len(e.stops)-1]
			last.above, e.stops = append(last.above, next), append(e.stops, next)
		}
	}
	var rows [][]*box
	for _, b := range all {
		for len(rows) <= b.row {
			rows = append(rows, nil)
		}
		rows[b.row] = append(rows[b.row], b)
	}
	return rows
}

func (g *graph) place(rows [][]*box) {
	left, right, y := 0, 0, margin
	for _, row := range rows {
		spread(row)
		height := 0
		for _, b := range row {
			left, right, height = min(left, b.Left()), max(right, b.X+b.Width/2+b.loopRoom()), max(height, b.Height)
		}
		for _, b := range row {
			if b.Y = y; b.Name == "" {
				b.Height = height
			}
		}
		g.Height, y = y+height+margin, y+height+rowGap
	}
	g.Width = right - left + 2*margin
	for _, b := range slices.Concat(rows...) {
		b.X += margin - left
	}
	for _, e := range g.Edges {
		e.route()
	}
}

// spread puts a row's boxes as near beneath their layers as they can be without touching.
func spread(row []*box) {
	for _, b := range row {
		for _, layer := range b.above {
			b.X += layer.X / len(b.above)
		}
	}
	slices.SortStableFunc(row, func(a, b *box) int { return cmp.Compare(a.X, b.X) })
	// Boxes that would overlap are joined into a run, which starts where its boxes want it to on average.
	type run struct{ first, count, wanted int }
	var runs []run
	offsets := make([]int, len(row))
	for i, b := range row {
		if i > 0 {
			offsets[i] = offsets[i-1] + (row[i-1].Width+b.Width)/2 + row[i-1].loopRoom() + columnGap
		}
		next := run{i, 1, b.X - offsets[i]}
		for len(runs) > 0 && runs[len(runs)-1].wanted*next.count > next.wanted*runs[len(runs)-1].count {
			last := runs[len(runs)-1]
			next, runs = run{last.first, last.count + next.count, last.wanted + next.wanted}, runs[:len(runs)-1]
		}
		runs = append(runs, next)
	}
	for _, r := range runs {
		for i := r.first; i < r.first+r.count; i++ {
			row[i].X = r.wanted/r.count + offsets[i]
		}
	}
}

func (e *edge) route() {
	// An edge meets a box off its middle, on the side of its other end, so that edges stay apart.
	towards := func(b, other *box) int { return b.X + max(-b.Width/3, min(b.Width/3, (other.X-b.X)/5)) }
	e.Path = fmt.Sprintf("M%d %d", towards(e.From, e.stops[1]), e.From.Y)
	for i, upper := range e.stops[1:] {
		lower := e.stops[i]
		from, to, top := towards(lower, upper), towards(upper, lower), lower.Y-rowGap
		e.Path += fmt.Sprintf("L%d %dC%[1]d %[3]d %[4]d %[3]d %[4]d %[5]dV%[6]d", from, lower.Y, lower.Y-rowGap/2, to, top+8, upper.Y+upper.Height)
		if i == 0 {
			e.LabelX, e.LabelY = (from+to)/2, lower.Y-rowGap/2+6
		}
	}
}

// Left returns the position of the box's left side.
func (b *box) Left() int { return b.X - b.Width/2 }

// Baseline returns the position of a line of the box's text: its name for -1, and otherwise a role.
func (b *box) Baseline(line int) int { return b.Y + 22 + (line+1)*lineHeight + min(line+1, 1) }

func (b *box) loopRoom() int {
	if b.Loop == "" {
		return 0
	}
	return loopWidth + widthOf(b.Loop, 7)
}

// LoopPath returns the arrow from the box to itself, in SVG's syntax.
func (b *box) LoopPath() string {
	return fmt.Sprintf("M%d %dc%d 6 %[3]d -24 0 -18", b.Left()+b.Width, b.Y+26, loopWidth*4/3)
}

// LoopLabelX returns the middle of that arrow's label.
func (b *box) LoopLabelX() int { return b.Left() + b.Width + (loopWidth+b.loopRoom())/2 - 4 }
