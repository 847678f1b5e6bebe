package rta

import (
	"maps"
	"slices"
)

// horizon keeps every sum in 64 bits.
const horizon = 1 << 62

// arrivals are a period apart. The first is due `phase` into a window, less the jitter.
type arrivals struct{ period, jitter, phase Time }

// before counts those of a window's first stretch.
func (a arrivals) before(time Time) Time {
	return (time + a.jitter + a.period - 1 - a.phase) / a.period
}

type term struct {
	arrivals
	cost Time
}

// A source is one load as it counts against a task.
type source struct {
	Origin
	Load
	jitter Time
}

func sourceOf(index int, task Task) source {
	return source{Origin{FromTask, index}, task.Load, task.Jitter}
}

// A demand is the work that arrives in a window.
type demand struct {
	// sources are in order of urgency.
	sources []source
	// terms ignore offsets, and so have one for all that arrives alike.
	terms   []term
	indexOf map[arrivals]int
	// unknown is Unbounded or OutOfReach if a source's jitter is, and otherwise zero.
	unknown Time
}

func (d *demand) add(s source) {
	when := arrivals{period: s.Period, jitter: s.jitter}
	index, known := d.indexOf[when]
	if !known {
		if d.indexOf == nil {
			d.indexOf = map[arrivals]int{}
		}
		index, d.indexOf[when] = len(d.terms), len(d.terms)
		d.terms = append(d.terms, term{arrivals: when})
	}
	d.sources, d.terms[index].cost = append(d.sources, s), min(horizon, d.terms[index].cost+s.Cost)
}

func (d *demand) clone() demand {
	return demand{slices.Clip(d.sources), slices.Clone(d.terms), maps.Clone(d.indexOf), d.unknown}
}

// isOverload leaves a load within rounding of 100% to the search, which ends one way or another.
func (d *demand) isOverload() bool {
	load := 0.0
	for _, t := range d.terms {
		load += float64(t.cost) / float64(t.period)
	}
	return load > 1+1e-9
}
