package chart

import (
	"image"
	"image/color"
	"math"
)

// Ramp is colours from low to high. Each changes steadily in lightness,
// so that it survives grey print and colour blindness.
type Ramp []color.NRGBA

// The ramps.
var (
	Ocean = Ramp{
		{38, 30, 92, 255}, {40, 92, 150, 255}, {36, 152, 148, 255}, {128, 202, 108, 255}, {248, 236, 110, 255},
	}
	Violet = Ramp{{244, 241, 250, 255}, {190, 174, 224, 255}, {128, 96, 186, 255}, {62, 28, 118, 255}}
	Ember  = Ramp{{254, 246, 232, 255}, {250, 196, 122, 255}, {226, 118, 30, 255}, {128, 44, 8, 255}}
)

// At returns the colour at a share of the way.
func (r Ramp) At(share float64) color.NRGBA {
	if math.IsNaN(share) {
		share = 0
	}
	position := min(max(share, 0), 1) * float64(len(r)-1)
	i := min(int(position), len(r)-2)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (position-float64(i))*(float64(b)-float64(a))) }
	return color.NRGBA{mix(r[i].R, r[i+1].R), mix(r[i].G, r[i+1].G), mix(r[i].B, r[i+1].B), 255}
}

// ColourBar adds the key of a ramp along the top.
func (f *Figure) ColourBar(r Ramp, values Axis) {
	pixels := image.NewNRGBA(image.Rect(0, 0, 256, 1))
	for x := range 256 {
		pixels.SetNRGBA(x, 0, r.At(float64(x)/255))
	}
	const left, level = 60, 32
	width := f.Width - 2*left
	f.Text(Strong, XY{f.Width / 2, 11}, 0.5, Fit(values.Label, f.Width-20))
	f.Picture(XY{left, level - 9}, XY{left + width, level}, pixels)
	for _, t := range values.ticks(4) {
		f.Text(Faint, XY{left + width*values.Share(t.value), level + 10}, 0.5, t.text)
	}
}
