package chart

import (
	"cmp"
	"io"
	"math"

	"git.sr.ht/~sbinet/gg"
)

// density is the pixels of a PNG to one of the figure's, for print and for dense screens.
const density = 2

// PNG writes the figure on white. Its font has Latin, Greek and Cyrillic letters.
func (f *Figure) PNG(w io.Writer) error {
	c := gg.NewContext(int(density*f.Width), int(density*f.Height))
	c.SetColor(colours[Paper])
	c.Clear()
	c.SetLineCapButt()
	c.SetFontFace(newFace(density * textSize))
	for _, shape := range f.shapes {
		switch s := shape.(type) {
		case path:
			for _, p := range s.points {
				c.LineTo(density*p.X, density*p.Y)
			}
			s.paint(c)
		case dot:
			c.DrawCircle(density*s.at.X, density*s.at.Y, density*s.radius)
			s.paint(c)
		case label:
			c.Push()
			c.Translate(density*s.at.X, density*s.at.Y)
			if s.upright {
				c.Rotate(-math.Pi / 2)
			}
			c.SetColor(colours[s.ink])
			c.DrawStringAnchored(s.text, 0, density*0.35*textSize, s.anchor, 0)
			c.Pop()
		case picture:
			size := s.pixels.Bounds().Size()
			c.Push()
			c.Translate(density*s.from.X, density*s.from.Y)
			c.Scale(density*(s.to.X-s.from.X)/float64(size.X), density*(s.to.Y-s.from.Y)/float64(size.Y))
			c.DrawImage(s.pixels, 0, 0)
			c.Pop()
		}
	}
	return c.EncodePNG(w)
}

func (s Style) paint(c *gg.Context) {
	use := func(ink Ink) bool {
		colour := colours[ink]
		colour.A = uint8(255 * (1 - s.Fade))
		c.SetColor(colour)
		return ink != ""
	}
	if use(s.Fill) {
		c.FillPreserve()
	}

	c.SetDash()
	if s.Dashed {
		c.SetDash(4*density, 3*density)
	}
	c.SetLineWidth(density * cmp.Or(s.Width, 1))
	if use(s.Stroke) {
		c.StrokePreserve()
	}
	c.ClearPath()
}
