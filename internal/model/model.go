// Package model writes the mapping problem in the LP file format, for solvers other than ours. The
// objective is always interrupts a second.
package model

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"chronosgen/internal/units"
)

// A Task has times in microseconds. Its period is not zero.
type Task struct {
	Name           string
	Period, Offset uint64
}

// A Problem has at least one task and one timer.
type Problem struct {
	Tasks  []Task
	Timers int
	// Harmonic asks that the periods on each timer divide one another.
	Harmonic bool
	// Note is one more line for the opening comment.
	Note string
}

// A class is the tasks that can always share a timer. Its timer's period must divide `tick`.
type class struct{ period, tick uint64 }

func (c class) String() string {
	if c.period == c.tick {
		return strconv.FormatUint(c.period, 10)
	}
	return fmt.Sprintf("%dg%d", c.period, c.tick)
}

// classes are distinct, and by rising period.
func (p Problem) classes() []class {
	classes := make([]class, len(p.Tasks))
	for i, task := range p.Tasks {
		tick := units.GCD(task.Period, task.Offset)
		if classes[i] = (class{tick, tick}); p.Harmonic {
			classes[i].period = task.Period
		}
	}
	slices.SortFunc(classes, func(a, b class) int { return cmp.Or(cmp.Compare(a.period, b.period), cmp.Compare(a.tick, b.tick)) })
	return slices.Compact(classes)
}

// ticks are those of the classes, distinct and rising. Without offsets they are the periods.
func (p Problem) ticks() []uint64 {
	var ticks []uint64
	for _, c := range p.classes() {
		ticks = append(ticks, c.tick)
	}
	slices.Sort(ticks)
	return slices.Compact(ticks)
}

func (p Problem) hasOffsets() bool {
	return slices.ContainsFunc(p.Tasks, func(task Task) bool { return task.Offset != 0 })
}

// describe opens a file with what it models, what its variables mean, and its tasks.
func (p Problem) describe(lp *lpFile, legend ...string) {
	lp.comment(fmt.Sprintf("The fewest interrupts a second for %s on at most %s.",
		units.Count(len(p.Tasks), "task"), units.Count(p.Timers, "timer")))
	if p.Harmonic {
		lp.comment("The periods on each timer must divide one another.")
	}
	if p.Note != "" {
		lp.comment(p.Note)
	}
	lp.comment("")
	for _, line := range legend {
		lp.comment(line)
	}
	lp.comment("")
	if p.hasOffsets() {
		lp.comment("A timer's period divides its tasks' offsets too, which follow a + below. For a task with one,")
		if p.Harmonic {
			lp.comment("T in a name is its period, a g, and the GCD of its period and its offset.")
		} else {
			lp.comment("T in a name is the GCD of its period and its offset.")
		}
	}
	lp.comment("Periods in microseconds, and their tasks:")
	for _, task := range p.Tasks {
		// Quoting keeps a line break from ending the comment. Readers limit the length of a line, so
		// a long name continues on the next.
		const runesInALine = 40
		label := strconv.FormatUint(task.Period, 10)
		if task.Offset != 0 {
			label += fmt.Sprintf("+%d", task.Offset)
		}
		for part := range slices.Chunk([]rune(task.Name), runesInALine) {
			lp.comment(fmt.Sprintf("%13s %q", label, string(part)))
			label = ""
		}
	}
}

// perSecond prints how often something happens that happens so many times in a period.
func perSecond(times float64, period uint64) string {
	return strconv.FormatFloat(times*units.Second/float64(period), 'f', -1, 64)
}
