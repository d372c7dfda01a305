package web

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/app"
)

// The measures of a drawn query graph, in pixels.
const (
	boxWidth, boxHeight = 168, 44
	columnWidth         = boxWidth + 16
	levelHeight         = boxHeight + 68
)

// A Drawing is a query graph as a tree that hangs from what is asked for.
type Drawing struct {
	Width, Height int
	Boxes         []Box
	Arrows        []Arrow
	// Words says the same as the picture.
	Words string
}

// A Box is a vertex, placed by its centre.
type Box struct {
	X, Y            int
	Caption, Note   string
	Title           string
	Variable, Asked bool
}

// An Arrow is an edge, with its caption at X and Y.
type Arrow struct {
	X1, Y1, X2, Y2, X, Y int
	Caption, Note        string
}

// Draw lays a query graph out.
func (Frame) Draw(g *app.Graph) (d Drawing) {
	d.Boxes = make([]Box, len(g.Vertices))
	placed := make([]bool, len(g.Vertices))
	// Each leaf takes a column, and a parent stands over the middle of its own.
	var hang func(vertex, level int)
	hang = func(vertex, level int) {
		left := d.Width
		placed[vertex] = true
		for _, e := range g.Edges {
			if other := e.From + e.To - vertex; (e.From == vertex || e.To == vertex) && !placed[other] {
				hang(other, level+1)
			}
		}
		d.Width = max(d.Width, left+columnWidth)
		d.Height = max(d.Height, level*levelHeight+boxHeight+4)
		d.Boxes[vertex] = newBox(g.Vertices[vertex], (left+d.Width)/2, level*levelHeight+boxHeight/2+2)
	}
	if asked := slices.IndexFunc(g.Vertices, func(v app.Vertex) bool { return v.Answer }); asked >= 0 {
		hang(asked, 0)
	}
	for vertex := range g.Vertices {
		if !placed[vertex] {
			hang(vertex, 0)
		}
	}

	var sentences []string
	for _, e := range g.Edges {
		from, to := d.Boxes[e.From], d.Boxes[e.To]
		down := int(math.Copysign(boxHeight/2, float64(to.Y-from.Y)))
		d.Arrows = append(d.Arrows, Arrow{
			X1: from.X + (to.X-from.X)/6, Y1: from.Y + down, X2: to.X - (to.X-from.X)/6, Y2: to.Y - down, X: (from.X + to.X) / 2, Y: (from.Y + to.Y) / 2,
			Caption: clip(e.Predicate.String(), 22), Note: clip(join(e.Condition, quoted(e.Words, e.Predicate.Label)), 24),
		})
		sentences = append(sentences, join(from.Title+" → "+e.Predicate.String()+" → "+to.Title, e.Condition))
	}
	if len(sentences) == 0 && len(d.Boxes) > 0 {
		sentences = []string{d.Boxes[0].Title}
	}
	d.Words = strings.Join(sentences, "; ")
	return d
}

func newBox(v app.Vertex, x, y int) Box {
	caption, class := v.Words, ""
	if v.Variable != "" {
		caption = "?" + v.Variable
	} else if len(v.Items) > 0 {
		caption = v.Items[0].String()
	}
	if v.Class != nil {
		class = v.Class.String()
	}
	box := Box{X: x, Y: y, Caption: clip(caption, 22), Title: caption, Variable: v.Variable != "", Asked: v.Answer}
	demands := join(class, v.Condition)
	if box.Note = clip(cmp.Or(demands, quoted(v.Words, caption)), 27); demands != "" {
		box.Title += " (" + demands + ")"
	}
	return box
}

// quoted returns the question's words, unless they only repeat a caption.
func quoted(words, caption string) string {
	if words == "" || strings.EqualFold(words, caption) {
		return ""
	}
	return "“" + words + "”"
}

func join(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// Editor returns the address that opens a query in the dataset's SPARQL editor.
func (f Frame) Editor(query string) string {
	return f.Dataset.address("sparql") + "?query=" + url.QueryEscape(query)
}

// Percent writes a share from 0 to 1.
func (Frame) Percent(share float64) string {
	if share < 0.005 {
		return "under 1%"
	} else if share >= 0.995 {
		return "over 99%"
	}
	return strconv.Itoa(int(math.Round(100*share))) + "%"
}
