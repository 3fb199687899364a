package chart

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"strings"
)

// SVG writes the figure with attributes alone: no style sheet and no script.
func (f *Figure) SVG(w io.Writer) error {
	var b bytes.Buffer
	fmt.Fprintf(&b, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %g %g" width="%[1]g" height="%[2]g" `+
		`role="img" aria-label="%s" font-family="system-ui, sans-serif" font-size="%d" stroke-linejoin="round">`,
		f.Width, f.Height, escape(f.Title), textSize)
	fmt.Fprintf(&b, `<rect width="100%%" height="100%%"%s/>`, Style{Fill: Paper}.attributes())
	for _, shape := range f.shapes {
		switch s := shape.(type) {
		case path:
			b.WriteString(`<polyline points="`)
			for _, p := range s.points {
				fmt.Fprintf(&b, "%.1f,%.1f ", p.X, p.Y)
			}
			fmt.Fprintf(&b, `"%s/>`, s.attributes())
		case dot:
			s.svg(&b)
		case label:
			s.svg(&b)
		case picture:
			if err := s.svg(&b); err != nil {
				return err
			}
		}
	}
	b.WriteString("</svg>\n")
	_, err := b.WriteTo(w)
	return err
}

func (p picture) svg(b *bytes.Buffer) error {
	var file bytes.Buffer
	if err := png.Encode(&file, p.pixels); err != nil {
		return err
	}
	fmt.Fprintf(b, `<image x="%.1f" y="%.1f" width="%.1f" height="%.1f" `+
		`preserveAspectRatio="none" href="data:image/png;base64,%s"/>`,
		p.from.X, p.from.Y, p.to.X-p.from.X, p.to.Y-p.from.Y, base64.StdEncoding.EncodeToString(file.Bytes()))
	return nil
}

func (d dot) svg(b *bytes.Buffer) {
	fmt.Fprintf(b, `<circle cx="%.1f" cy="%.1f" r="%g"%s`, d.at.X, d.at.Y, d.radius, d.attributes())
	if d.Trial > 0 {
		fmt.Fprintf(b, ` data-trial="%d"`, d.Trial)
	}
	if d.Text == "" {
		b.WriteString("/>")
	} else {
		fmt.Fprintf(b, "><title>%s</title></circle>", escape(d.Text))
	}
}

func (l label) svg(b *bytes.Buffer) {
	anchor := []string{"start", "middle", "end"}[int(2*l.anchor)]
	fmt.Fprintf(b, `<text x="%.1f" y="%.1f" dy="0.35em" text-anchor="%s"%s`,
		l.at.X, l.at.Y, anchor, Style{Fill: l.ink}.attributes())
	if l.upright {
		fmt.Fprintf(b, ` transform="rotate(-90 %.1f %.1f)"`, l.at.X, l.at.Y)
	}
	fmt.Fprintf(b, ">%s</text>", escape(l.text))
}

func (s Style) attributes() string {
	hex := func(ink Ink) string {
		return fmt.Sprintf("#%02x%02x%02x", colours[ink].R, colours[ink].G, colours[ink].B)
	}
	text := ` fill="none"`
	var classes string
	if s.Fill != "" {
		text = ` fill="` + hex(s.Fill) + `"`
		classes = "f-" + string(s.Fill)
	}
	if s.Stroke != "" {
		text += ` stroke="` + hex(s.Stroke) + `"`
		classes += " s-" + string(s.Stroke)
	}
	if s.Width != 0 {
		text += fmt.Sprintf(` stroke-width="%g"`, s.Width)
	}
	if s.Fade != 0 {
		text += fmt.Sprintf(` opacity="%.2f"`, 1-s.Fade)
	}
	if s.Dashed {
		text += ` stroke-dasharray="4 3"`
	}
	return text + ` class="` + strings.TrimSpace(classes) + `"`
}

// escape also replaces the characters that XML cannot hold.
func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a builder never fails
	return b.String()
}
