// Package figure draws curves as SVG, PNG or PDF.
package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

// Curve is a named line. Points that are not finite leave a gap.
type Curve struct {
	Name string
	X, Y []float64
}

// Figure is curves on labelled axes.
type Figure struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	LegendLeft            bool
	Curves                []Curve
}

// palette is told apart by the colour-blind too (Okabe and Ito).
var palette = []color.RGBA{{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 0, 0, 255}}

// Format returns the image format that a file's name asks for.
func Format(fileName string) (string, error) {
	switch extension := strings.ToLower(filepath.Ext(fileName)); extension {
	case ".svg", ".png", ".pdf":
		return extension[1:], nil
	}
	return "", fmt.Errorf("the name of a plot must end in .svg, .png or .pdf, unlike %q", fileName)
}

// Render returns the image.
func (f Figure) Render(format string) ([]byte, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = f.Title, f.XLabel, f.YLabel
	p.Legend.Top, p.Legend.Left = true, f.LegendLeft
	p.Add(plotter.NewGrid())
	for i, curve := range f.Curves {
		if err := f.add(p, curve, i); err != nil {
			return nil, err
		}
	}
	for _, axis := range []struct {
		*plot.Axis
		log bool
	}{{&p.X, f.LogX}, {&p.Y, f.LogY}} {
		if !(axis.Min <= axis.Max) {
			return nil, fmt.Errorf("there is no value to plot")
		}
		if axis.Max-axis.Min <= 1e-12*math.Abs(axis.Max) {
			margin := math.Abs(axis.Max) / 10
			axis.Min, axis.Max = axis.Min-margin, axis.Max+margin
		}
		if axis.log {
			axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		}
	}
	canvas, err := p.WriterTo(16*vg.Centimeter, 10*vg.Centimeter, format)
	if err != nil {
		return nil, err
	}
	var image bytes.Buffer
	_, err = canvas.WriteTo(&image)
	return image.Bytes(), err
}

func (f Figure) add(p *plot.Plot, curve Curve, index int) error {
	var run plotter.XYs
	named := len(f.Curves) == 1
	for k := 0; k <= len(curve.X); k++ {
		if k < len(curve.X) && math.Abs(curve.X[k]) < 1e300 && math.Abs(curve.Y[k]) < 1e300 {
			if f.LogX && curve.X[k] <= 0 || f.LogY && curve.Y[k] <= 0 {
				return fmt.Errorf("a log scale cannot show the point (%g, %g)", curve.X[k], curve.Y[k])
			}
			run = append(run, plotter.XY{X: curve.X[k], Y: curve.Y[k]})
			continue
		}
		if len(run) == 0 {
			continue
		}
		line, points, err := plotter.NewLinePoints(run)
		if err != nil {
			return err
		}
		line.Color, line.Width, points.Color = palette[index%len(palette)], 1.5, palette[index%len(palette)]
		if p.Add(line); len(run) == 1 {
			p.Add(points)
		}
		if !named {
			p.Legend.Add(curve.Name, line)
		}
		run, named = nil, true
	}
	return nil
}
