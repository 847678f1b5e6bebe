package deadline

import (
	"cmp"

	"chronosgen/internal/chip"
	"chronosgen/taskset"
)

// A Load is the share of a core that jobs and background take at most, without the dispatcher's cost.
type Load struct {
	// Cores has the unpinned load spread so as to level them.
	Cores    []float64
	Unpinned float64
}

// LoadOf counts a missing WCET as zero.
func LoadOf(set *taskset.Set) Load {
	target, _ := chip.Find(set.Settings.Target)
	load := Load{Cores: make([]float64, target.Cores)}
	add := func(core int, wcet, interval uint64) {
		if share := float64(wcet) / float64(interval); core == taskset.AnyCore && target.Cores > 1 {
			load.Unpinned += share
		} else {
			load.Cores[min(max(core, 0), target.Cores-1)] += share
		}
	}
	for _, task := range set.Tasks {
		add(task.Core, task.WCET, cmp.Or(task.MinPeriod, task.Period))
	}
	for _, other := range set.Background {
		if other.Priority == taskset.InterruptPriority && other.Core == taskset.AnyCore {
			for core := range load.Cores {
				add(core, other.WCET, other.MinInterval)
			}
		} else {
			add(other.Core, other.WCET, other.MinInterval)
		}
	}
	if target.Cores > 1 {
		toFirst := min(max((load.Unpinned+load.Cores[1]-load.Cores[0])/2, 0), load.Unpinned)
		load.Cores[0], load.Cores[1] = load.Cores[0]+toFirst, load.Cores[1]+load.Unpinned-toFirst
	}
	return load
}
