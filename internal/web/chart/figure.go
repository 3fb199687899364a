// Package chart draws figures as SVG and PNG. It has its own few shapes because
// gonum/plot's SVG has inline styles, which a strict content security policy
// forbids, and cannot say which trial a mark is.
package chart

import (
	"image"
	"image/color"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
)

const textSize = 12

// Ink is a colour by its purpose. In SVG it is also a class, which a page can give a colour for the dark.
type Ink string

// The inks.
const (
	Paper  Ink = "paper"
	Grid   Ink = "grid"
	Faint  Ink = "faint"
	Strong Ink = "strong"
	Model  Ink = "model"
	Best   Ink = "best"
	Next   Ink = "next"
	Bad    Ink = "bad"
)

var colours = map[Ink]color.NRGBA{
	Paper: {255, 255, 255, 255}, Grid: {228, 231, 236, 255}, Faint: {98, 108, 123, 255}, Strong: {29, 36, 48, 255},
	Model: {37, 99, 204, 255}, Best: {10, 133, 92, 255}, Next: {201, 96, 8, 255}, Bad: {200, 45, 60, 255},
}

// XY is a place in pixels, from the top left.
type XY struct{ X, Y float64 }

// Style is how a shape is painted. An ink of "" is none.
type Style struct {
	Fill, Stroke Ink
	// Width is the stroke's, and 1 if it is 0. Fade is from 0, opaque, to 1.
	Width, Fade float64
	Dashed      bool
}

// Tip says what a mark stands for.
type Tip struct {
	Text string
	// Trial is 0 if it is none.
	Trial int
}

type (
	path struct {
		points []XY
		Style
	}
	dot struct {
		at     XY
		radius float64
		Style
		Tip
	}
	label struct {
		at   XY
		text string
		ink  Ink
		// anchor is the share of the text that lies before at.
		anchor  float64
		upright bool
	}
	picture struct {
		from, to XY
		pixels   *image.NRGBA
	}
)

// Figure is shapes, in the order in which they are painted.
type Figure struct {
	Title         string
	Width, Height float64
	shapes        []any
}

// Path adds a line or, if the style has a fill, an area.
func (f *Figure) Path(style Style, points ...XY) {
	if len(points) > 1 {
		f.shapes = append(f.shapes, path{points, style})
	}
}

// Box adds a rectangle.
func (f *Figure) Box(style Style, from, to XY) {
	f.Path(style, from, XY{to.X, from.Y}, to, XY{from.X, to.Y}, from)
}

// Dot adds a mark.
func (f *Figure) Dot(style Style, at XY, radius float64, tip Tip) {
	f.shapes = append(f.shapes, dot{at, radius, style, tip})
}

// Text adds a line that is centred on at.Y, and has the share anchor of its length before at.X.
func (f *Figure) Text(ink Ink, at XY, anchor float64, text string) {
	f.shapes = append(f.shapes, label{at: at, text: text, ink: ink, anchor: anchor})
}

// Picture stretches pixels over a rectangle.
func (f *Figure) Picture(from, to XY, pixels *image.NRGBA) {
	f.shapes = append(f.shapes, picture{from, to, pixels})
}

// Key is an entry of a legend: a dot or, if Line, a stroke.
type Key struct {
	Style
	Line bool
	Name string
}

// Legend adds a row of keys along the top.
func (f *Figure) Legend(left float64, keys ...Key) {
	const y = 12
	for _, key := range keys {
		if key.Line {
			f.Path(key.Style, XY{left, y}, XY{left + 14, y})
		} else {
			f.Dot(key.Style, XY{left + 8, y}, 4, Tip{})
		}
		f.Text(Faint, XY{left + 19, y}, 0, key.Name)
		left += 32 + Measure(key.Name)
	}
}

// Notice returns a figure that only says why there is nothing to draw.
func Notice(title, text string) *Figure {
	f := &Figure{Title: title, Width: 560, Height: 120}
	f.Text(Faint, XY{f.Width / 2, f.Height / 2}, 0.5, Fit(text, f.Width))
	return f
}

var typeface, _ = opentype.Parse(goregular.TTF) // it is known to parse

// newFace returns one that is not safe for concurrent use.
func newFace(size float64) font.Face {
	face, _ := opentype.NewFace(typeface, &opentype.FaceOptions{Size: size, DPI: 72}) // it never fails
	return face
}

// Measure returns about how wide a text is. A browser's font may differ a little.
func Measure(text string) float64 {
	return 1.08 * float64(font.MeasureString(newFace(textSize), text)) / 64
}

// Fit shortens a text to a width, on one line.
func Fit(text string, width float64) string {
	letters := []rune(strings.Join(strings.Fields(text), " "))
	if len(letters) < int(width) && Measure(string(letters)) <= width {
		return string(letters)
	}
	letters = letters[:min(len(letters), int(width/3))] // hardly a letter is narrower than 3 pixels
	for len(letters) > 1 && Measure(string(letters)+"…") > width {
		letters = letters[:len(letters)-1]
	}
	return string(letters) + "…"
}

// FitEnds shortens a name in its middle, since those of a series often differ only at the end.
func FitEnds(name string, width float64) string {
	letters := []rune(name)
	for kept := min(len(letters)-1, int(width/3)); kept > 1 && Measure(name) > width; kept-- {
		name = string(letters[:kept/2]) + "…" + string(letters[len(letters)-(kept+1)/2:])
	}
	return name
}
