package command

import (
	"fmt"
	"image/color"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"chronosgen/internal/lab/bench"
)

func rgb(hex uint32) color.Color {
	return color.RGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 0xff}
}

// Each line has a shape too, for those who cannot tell the colours apart. Auto repeats another line.
var lineStyles = map[string]draw.GlyphStyle{
	bench.Stock:    {Color: rgb(0x000000), Shape: draw.BoxGlyph{}},
	bench.ESPTimer: {Color: rgb(0x777777), Shape: draw.CrossGlyph{}},
	"sorted":       {Color: rgb(0xd55e00), Shape: draw.TriangleGlyph{}},
	"const":        {Color: rgb(0x009e73), Shape: draw.SquareGlyph{}},
	"harmonic":     {Color: rgb(0xaa3377), Shape: draw.RingGlyph{}},
	"direct":       {Color: rgb(0x0072b2), Shape: draw.CircleGlyph{}},
}

type region struct {
	label string
	fill  color.Color
}

func regionOf(onTime []string) region {
	switch {
	case len(onTime) == 0:
		return region{"not schedulable", rgb(0xfbdcdc)}
	case !slices.Contains(onTime, bench.Stock):
		return region{"schedulable, but not under stock", rgb(0xfdf3c4)}
	}
	return region{"schedulable under stock", rgb(0xe2f3e0)}
}

// writePlots writes NAME.svg for each scenario.
func writePlots(dir string, scenarios []bench.Scenario, results []bench.Result) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	for _, s := range scenarios {
		p, err := overheadPlot(s, results)
		if err != nil {
			return err
		}
		if err := p.Save(17*vg.Centimeter, 10*vg.Centimeter, filepath.Join(dir, s.Name+".svg")); err != nil {
			return err
		}
	}
	return nil
}

// roundTicks stay within the range. The library's own go beyond it, and squeeze the plot.
func roundTicks(bottom, top float64) plot.ConstantTicks {
	var ticks plot.ConstantTicks
	for power := 1.0; power <= top; power *= 10 {
		for _, value := range []float64{power, 2 * power, 5 * power} {
			if value >= bottom && value <= top {
				ticks = append(ticks, plot.Tick{Value: value, Label: fmt.Sprintf("%.0f", value)})
			}
		}
	}
	return ticks
}

func overheadPlot(s bench.Scenario, results []bench.Result) (*plot.Plot, error) {
	var factors []int
	bottom, top := math.Inf(1), 0.0
	for _, r := range results {
		if r.Scenario == s.Name {
			factors = append(factors, r.Factor)
			bottom, top = min(bottom, r.Overhead/1e3/1.2), max(top, r.Overhead/1e3*1.5)
		}
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = s.Name, "scale factor of the periods", "overhead, thousand instructions a second"
	p.Legend.Top, p.Legend.TextStyle.Font.Size, p.Y.Label.TextStyle.Font.Size = true, 10, 10

	var ticks plot.ConstantTicks
	explained := map[string]bool{}
	for _, factor := range slices.Compact(factors) {
		x, area := float64(factor), regionOf(bench.OnTime(results, s.Name, factor))
		ticks = append(ticks, plot.Tick{Value: x, Label: fmt.Sprint(factor)})
		band, err := plotter.NewPolygon(plotter.XYs{{X: x - 0.5, Y: bottom}, {X: x + 0.5, Y: bottom}, {X: x + 0.5, Y: top}, {X: x - 0.5, Y: top}})
		if err != nil {
			return nil, err
		}
		band.Color, band.LineStyle.Color = area.fill, area.fill
		if p.Add(band); !explained[area.label] {
			explained[area.label] = true
			swatch := *band
			swatch.LineStyle.Color = lineStyles[bench.ESPTimer].Color
			defer p.Legend.Add(area.label, &swatch) // below the lines
		}
	}
	p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Scale = ticks, roundTicks(bottom, top), plot.LogScale{}
	p.Legend.XOffs, p.Legend.YOffs, p.Legend.Padding = -6, -4, 1

	for _, variant := range s.Variants() {
		var points plotter.XYs
		for _, r := range bench.Series(results, s.Name, variant) {
			points = append(points, plotter.XY{X: float64(r.Factor), Y: r.Overhead / 1e3})
		}
		if variant == bench.Auto || points == nil {
			continue
		}
		style, hasOwn := lineStyles[variant]
		if !hasOwn {
			style = draw.GlyphStyle{Color: rgb(0xe69f00), Shape: draw.PlusGlyph{}}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, marks.Color, marks.Shape = style.Color, style.Color, style.Shape
		p.Add(line, marks)
		p.Legend.Add(variant, line, marks)
	}
	return p, nil
}
