package deadline

import (
	"slices"

	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// A Load is the share of a core that jobs and background take at most, without the dispatcher's cost.
type Load struct {
	// Cores has the unpinned load spread so as to level them.
	Cores    []float64
	Unpinned float64
	// largest is the share of the heaviest unpinned task, which can use only one core at a time.
	largest float64
}

// An Overload is more work than there is time for.
type Overload struct {
	// Core is taskset.AnyCore if the work is too much wherever it runs.
	Core int
	// Share is in cores, and Of is how many that work can use.
	Share float64
	Of    int
}

func (l Load) overload() *Overload {
	const rounding = 1e-9
	worst, total := slices.Max(l.Cores), 0.0
	for _, share := range l.Cores {
		total += share
	}
	switch {
	case len(l.Cores) > 1 && total > float64(len(l.Cores))+rounding:
		return &Overload{taskset.AnyCore, total, len(l.Cores)}
	case worst > 1+rounding:
		return &Overload{slices.Index(l.Cores, worst), worst, 1}
	case l.largest > 1+rounding:
		return &Overload{taskset.AnyCore, l.largest, 1}
	}
	return nil
}

// LoadOf counts a missing WCET as zero.
func LoadOf(s schedule.Schedule) Load {
	load := Load{Cores: make([]float64, s.Chip.Cores)}
	add := func(core int, share float64) {
		if core == taskset.AnyCore && s.Chip.Cores > 1 {
			load.Unpinned, load.largest = load.Unpinned+share, max(load.largest, share)
		} else {
			load.Cores[max(core, 0)] += share
		}
	}
	for _, task := range s.Tasks {
		add(task.RunsOn, float64(task.WCET)/units.Float(task.LeastInterval))
	}
	for _, other := range s.Background {
		if share := float64(other.WCET) / float64(other.MinInterval); other.Priority == taskset.InterruptPriority && other.Core == taskset.AnyCore {
			for core := range load.Cores {
				add(core, share)
			}
		} else {
			add(other.Core, share)
		}
	}
	if s.Chip.Cores > 1 {
		toFirst := min(max((load.Unpinned+load.Cores[1]-load.Cores[0])/2, 0), load.Unpinned)
		load.Cores[0], load.Cores[1] = load.Cores[0]+toFirst, load.Cores[1]+load.Unpinned-toFirst
	}
	return load
}
