// Package plot owns measurements as people read them: tables as text or
// Markdown, and line charts as SVG.
package plot

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// Plot is a line chart whose y axis starts at 0.
type Plot struct {
	Title string `json:"title"`
	X     string `json:"x"`
	Y     string `json:"y"`
	// LogX spaces the x values, which must then be positive, by their ratios.
	LogX   bool     `json:"logX,omitempty"`
	Series []Series `json:"series"`
}

// Series is one line. Dashed ones are for what theory expects.
type Series struct {
	Name   string       `json:"name"`
	Dashed bool         `json:"dashed,omitempty"`
	Points [][2]float64 `json:"points"`
}

// Add puts a point on the named line, which it starts if need be.
func (p *Plot) Add(name string, x, y float64) { p.add(name, false, x, y) }

// Expect is Add for a dashed line.
func (p *Plot) Expect(name string, x, y float64) { p.add(name, true, x, y) }

func (p *Plot) add(name string, dashed bool, x, y float64) {
	for i := range p.Series {
		if s := &p.Series[i]; s.Name == name {
			s.Points = append(s.Points, [2]float64{x, y})
			return
		}
	}
	p.Series = append(p.Series, Series{name, dashed, [][2]float64{{x, y}}})
}

// The frame's edges, in pixels.
const left, right, top, bottom = 64.0, 520.0, 40.0, 300.0

// Okabe and Ito's colours, which people with any colour blindness tell apart.
var colours = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"}

// axis places values between two pixels.
type axis struct {
	low, high, from, to float64
	log                 bool
}

func (a axis) at(value float64) float64 {
	share := (value - a.low) / (a.high - a.low)
	if a.log {
		share = math.Log(value/a.low) / math.Log(a.high/a.low)
	}
	if math.IsNaN(share) {
		share = 0.5
	}
	return a.from + share*(a.to-a.from)
}

// ticks gives about five round values on a linear axis.
func (a axis) ticks() (values []float64) {
	if a.high <= a.low {
		return []float64{a.low}
	}
	step := math.Pow(10, math.Floor(math.Log10((a.high-a.low)/3)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (a.high-a.low)/step > 7 {
			step *= factor
		}
	}
	for i := math.Ceil(a.low / step); i*step <= a.high; i++ {
		values = append(values, i*step)
	}
	return values
}

// SVG draws the chart.
func (p *Plot) SVG() string {
	x, y := axis{math.Inf(1), math.Inf(-1), left + 12, right - 12, p.LogX}, axis{from: bottom, to: top}
	var marks []float64
	for _, s := range p.Series {
		for _, point := range s.Points {
			x.low, x.high, y.low, y.high = min(x.low, point[0]), max(x.high, point[0]), min(y.low, point[1]*1.05), max(y.high, point[1]*1.05)
			marks = append(marks, point[0])
		}
	}
	var svg strings.Builder
	draw := func(format string, values ...any) { fmt.Fprintf(&svg, format+"\n", values...) }
	text := func(atX, atY float64, style, words string) {
		draw(`<text x="%.1f" y="%.1f" %s>%s</text>`, atX, atY, style, html.EscapeString(words))
	}
	draw(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 780 350" width="780" font-family="sans-serif" font-size="12">`)
	draw(`<title>%s</title><rect width="780" height="350" fill="#fff"/>`, html.EscapeString(p.Title))
	text(left, 22, `font-size="14" font-weight="bold"`, p.Title)
	text((left+right)/2, 340, `text-anchor="middle"`, p.X)
	text(-(top+bottom)/2, 16, `text-anchor="middle" transform="rotate(-90)"`, p.Y)
	for _, value := range y.ticks() {
		draw(`<path d="M%g %.1fH%g" stroke="#ddd"/>`, left, y.at(value), right)
		text(left-6, y.at(value)+4, `text-anchor="end"`, Figure(value))
	}
	if !p.LogX && len(marks) > 0 {
		marks = x.ticks()
	}
	labelled := map[float64]bool{}
	for _, value := range marks {
		if !labelled[value] {
			labelled[value] = true
			text(x.at(value), bottom+18, `text-anchor="middle"`, Figure(value))
		}
	}
	for i, s := range p.Series {
		colour, dash, points := colours[i%len(colours)], "none", ""
		if s.Dashed {
			dash = "5 4"
		}
		for _, point := range s.Points {
			points += fmt.Sprintf("%.1f,%.1f ", x.at(point[0]), y.at(point[1]))
			draw(`<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`, x.at(point[0]), y.at(point[1]), colour)
		}
		stroke, row := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="2" stroke-dasharray="%s"`, colour, dash), top+8+20*float64(i)
		draw(`<polyline points="%s" %s/><path d="M%g %gh24" %s/>`, points, stroke, right+14, row, stroke)
		text(right+44, row+4, `fill="#222"`, s.Name)
	}
	draw("</svg>")
	return svg.String()
}
