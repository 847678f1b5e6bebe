package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"chronosgen/gen"
	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
)

// Sizes are in the SVG's own units.
const (
	timelineWidth = 960
	labelWidth    = 240
	axisWidth     = timelineWidth - labelWidth - 30
	laneHeight    = 22
	// mostMarks is how many a lane can show apart. A lane with more is drawn as a band.
	mostMarks = axisWidth / 3
	// mostLanes is of periods in all, and of timers.
	mostLanes = 8
)

// A timeline draws the first releases and interrupts, under one stock tick and then under the plan.
type timeline struct {
	Width, Height, Left, AxisWidth int
	Lanes                          []lane
	Axis                           []axisLabel
	Caption                        string
}

// A lane is a heading, a period's releases or a timer's interrupts. Its marks are SVG paths.
type lane struct {
	Y                          int
	Heading, Label             string
	Releases, Useful, Needless string
	IsBand                     bool
}

type axisLabel struct {
	X    float64
	Text string
}

// A grid is in microseconds.
type grid struct{ period, offset float64 }

type timelineBuilder struct {
	// rounded is the plan as ticks would release it.
	plan, rounded schedule.Schedule
	span          uint64
	lanes         []lane
	shown         []grid
	hidden        int
}

func newTimeline(plan *gen.Plan) timeline {
	b := timelineBuilder{plan: plan.Schedule(), rounded: onTicks(plan)}
	all := gridsOf(b.plan, allTasks(plan))
	b.shown, b.hidden = all[:min(len(all), mostLanes)], max(0, len(all)-mostLanes)
	// Enough to show the slowest lane twice, unless the fastest would then be a blur.
	slowest := 0.0
	for _, g := range b.shown {
		slowest = max(slowest, g.period+g.offset/2)
	}
	step := roundStep(min(slowest, 15*all[0].period) / 4)
	b.span = 8 * step

	b.lanes = append(b.lanes, lane{Heading: "Stock FreeRTOS"})
	b.addTimer("tick, every "+units.Time(stockTick(plan)), stockTick(plan), allTasks(plan))
	b.addReleases(allTasks(plan))
	if !variantOf(plan).UsesKernelTick() {
		b.lanes = append(b.lanes, lane{Heading: "This plan: " + plan.Variant})
	}
	if variantOf(plan).IsOneShot() {
		instants := b.instants(all)
		b.lanes = append(b.lanes, lane{Label: "timer 0, at each release", Useful: b.bars(instants, 16), IsBand: instants == nil})
		b.addReleases(allTasks(plan))
	}
	for i, timer := range plan.Mapping.Timers[:min(len(plan.Mapping.Timers), mostLanes)] {
		b.addTimer(fmt.Sprintf("timer %d, every %s", i, units.Time(timer.Period)), timer.Period, timer.Tasks)
		b.addReleases(timer.Tasks)
	}

	t := timeline{Width: timelineWidth, Left: labelWidth, AxisWidth: axisWidth, Lanes: b.lanes, Caption: b.caption()}
	for i := range t.Lanes {
		if t.Lanes[i].Heading != "" && i > 0 {
			t.Height += laneHeight / 2
		}
		t.Height += laneHeight
		t.Lanes[i].Y = t.Height
	}
	t.Height += laneHeight
	for time := uint64(0); time <= b.span; time += step {
		t.Axis = append(t.Axis, axisLabel{b.x(float64(time)), units.Time(time)})
	}
	return t
}

func (b *timelineBuilder) caption() string {
	caption := "The first " + units.Time(b.span) + ". The kernel's own tick is not drawn beside the plan's timers."
	if b.hidden > 0 {
		caption += " Slower periods have no lane: " + fmt.Sprint(b.hidden) + " of them."
	}
	if len(b.plan.Timers) > mostLanes {
		caption += fmt.Sprintf(" Only the %d fastest timers are drawn.", mostLanes)
	}
	return caption
}

// roundStep rounds a time up to 1, 2 or 5 times a power of ten.
func roundStep(least float64) uint64 {
	for power := uint64(1); ; power *= 10 {
		for _, step := range []uint64{power, 2 * power, 5 * power} {
			if float64(step) >= least {
				return step
			}
		}
	}
}

func gridOf(task schedule.Task) grid {
	return grid{units.Float(task.Grid.Period), float64(task.Grid.Offset)}
}

func gridsOf(s schedule.Schedule, tasks []int) []grid {
	grids := make([]grid, len(tasks))
	for i, task := range tasks {
		grids[i] = gridOf(s.Tasks[task])
	}
	slices.SortFunc(grids, func(a, b grid) int { return cmp.Or(cmp.Compare(a.period, b.period), cmp.Compare(a.offset, b.offset)) })
	return slices.Compact(grids)
}

func (b *timelineBuilder) x(time float64) float64 {
	return math.Round(10*(labelWidth+time/float64(b.span)*axisWidth)) / 10
}

// instants lists the times on the grids, to the microsecond. It is nil if they are too many to draw.
func (b *timelineBuilder) instants(grids []grid) []float64 {
	times := []float64{}
	for _, g := range grids {
		if float64(b.span)/g.period > mostMarks {
			return nil
		}
		for k := 0.0; g.offset+k*g.period <= float64(b.span); k++ {
			times = append(times, math.Round(g.offset+k*g.period))
		}
		slices.Sort(times)
		if times = slices.Compact(times); len(times) > mostMarks {
			return nil
		}
	}
	return times
}

func (b *timelineBuilder) path(times []float64, shape string) string {
	var path strings.Builder
	for _, time := range times {
		fmt.Fprintf(&path, "M%g 0%s", b.x(time), shape)
	}
	return path.String()
}

func (b *timelineBuilder) bars(times []float64, height int) string {
	return b.path(times, fmt.Sprintf("v-%d", height))
}

func (b *timelineBuilder) addTimer(label string, period uint64, tasks []int) {
	ticks, useful := b.instants([]grid{{period: float64(period)}}), b.instants(gridsOf(b.rounded, tasks))
	needless := slices.DeleteFunc(slices.Clone(ticks), func(time float64) bool { return slices.Contains(useful, time) })
	b.lanes = append(b.lanes, lane{Label: label, Useful: b.bars(useful, 16), Needless: b.bars(needless, 9), IsBand: ticks == nil})
}

func (b *timelineBuilder) addReleases(tasks []int) {
	for _, g := range b.shown {
		alike := slices.DeleteFunc(slices.Clone(tasks), func(task int) bool { return gridOf(b.plan.Tasks[task]) != g })
		if len(alike) == 0 {
			continue
		}
		first := b.plan.Tasks[alike[0]]
		who, every := printable(first.Name), periodText(first.Grid.Period)
		if first.Offset != 0 {
			every += " from " + units.Time(first.Offset)
		}
		longestName := max(8, 23-len(every))
		if runes := []rune(who); len(alike) > 1 {
			who = units.Count(len(alike), "task")
		} else if len(runes) > longestName {
			who = string(runes[:longestName-1]) + "…"
		}
		const arrow = "v-14l-3 5m3-5l3 5"
		b.lanes = append(b.lanes, lane{Label: who + ", " + every, Releases: b.path(b.instants([]grid{g}), arrow)})
	}
}
