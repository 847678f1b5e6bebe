package offsets

import (
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"chronosgen/internal/schedule"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// The steps are for one packing, and count the pairs of slots compared, so that no result depends on the machine.
const quickSteps, thoroughSteps = 100_000, 1_500_000

// A packing places periodic slots so that no two on a core overlap. Times are in microseconds.
type packing struct {
	tasks []schedule.Task
	// fixed keep their offsets, and free are to be given one, in the order to try first.
	fixed, free []int
	// common is the GCD of each pair of periods, or zero for tasks that cannot meet. Two slots never
	// overlap just if they do not when both are taken to repeat that often.
	common [][]float64

	lengths, offsets []float64
	grain            float64
	stepsLeft        int
}

func newPacking(plan schedule.Schedule, lowestPriority int) *packing {
	p := &packing{tasks: plan.Tasks, common: make([][]float64, len(plan.Tasks))}
	for i, task := range plan.Tasks {
		switch {
		case task.Release != schedule.Periodic || task.Priority < lowestPriority:
		case task.HasOffset || task.Offset != 0:
			p.fixed = append(p.fixed, i)
		default:
			p.free = append(p.free, i)
		}
		p.common[i] = make([]float64, len(plan.Tasks))
		for j, other := range plan.Tasks[:i] {
			if task.RunsOn == other.RunsOn || task.RunsOn == taskset.AnyCore || other.RunsOn == taskset.AnyCore {
				p.common[i][j] = gcd(task.Grid.Period, other.Grid.Period)
				p.common[j][i] = p.common[i][j]
			}
		}
	}
	slices.SortStableFunc(p.free, func(a, b int) int {
		return cmp.Or(p.tasks[a].Grid.Period.Cmp(p.tasks[b].Grid.Period), cmp.Compare(p.tasks[b].WCET, p.tasks[a].WCET))
	})
	return p
}

func gcd(a, b *big.Rat) float64 {
	parts := units.GCD(a.Denom().Uint64(), b.Denom().Uint64())
	return float64(units.GCD(a.Num().Uint64(), b.Num().Uint64())) * float64(parts) / float64(a.Denom().Uint64()) / float64(b.Denom().Uint64())
}

// pack returns the best offsets that it finds, and whether every slot fits. Each attempt gives the
// tasks the first room there is, and the next attempt takes those that found none earlier.
func (p *packing) pack(lengths []float64, grain float64, isThorough bool) (best []uint64, fits bool) {
	p.lengths, p.grain, p.offsets, p.stepsLeft = lengths, grain, make([]float64, len(lengths)), quickSteps
	if isThorough {
		p.stepsLeft = thoroughSteps
	}
	for i, task := range p.tasks {
		p.offsets[i] = float64(task.Offset)
	}
	random, order, fewest := rand.New(rand.NewPCG(1, 1)), slices.Clone(p.free), len(p.free)+1
	for attempt := 0; fewest > 0 && p.stepsLeft > 0; attempt++ {
		placed, left := slices.Clone(p.fixed), 0
		for at, task := range order {
			from := 0.0
			if attempt%2 == 1 && len(placed) > 0 {
				other := placed[random.IntN(len(placed))]
				from = p.offsets[other] + p.lengths[other] + float64(random.IntN(16))*p.common[task][other]
			}
			if p.place(task, from, placed) {
				placed = append(placed, task)
				continue
			}
			left++
			to := random.IntN(at + 1)
			copy(order[to+1:at+1], order[to:at])
			order[to] = task
		}
		if left < fewest {
			fewest, best = left, make([]uint64, len(p.offsets))
			for i, offset := range p.offsets {
				best[i] = uint64(offset)
			}
		}
		// Now and then it starts afresh, since moving tasks forward can lead far from a good order.
		if p.stepsLeft -= len(order); attempt%16 == 15 {
			copy(order, p.free)
		}
	}
	return best, fewest == 0
}

// place looks for room through one period from a time on. Slots that are too long ever to be apart are let overlap.
func (p *packing) place(task int, from float64, placed []int) bool {
	period := units.Float(p.tasks[task].Grid.Period)
	onGrain := func(time float64) float64 { return math.Ceil(time/p.grain-1e-9) * p.grain }
	for at, wrapped := onGrain(math.Mod(from, period)), false; !wrapped || at < math.Mod(from, period); {
		if at >= period {
			if wrapped {
				break
			}
			at, wrapped = 0, true
		}
		next := at
		for _, other := range placed {
			if common := p.common[task][other]; p.lengths[task]+p.lengths[other] <= common {
				// This is how long after the other's slot begins that this one ends.
				gap := next + p.lengths[task] - p.offsets[other]
				if gap -= math.Floor(gap/common) * common; gap > 1e-6 && gap < p.lengths[task]+p.lengths[other]-1e-6 {
					next = max(next+p.grain, onGrain(next+p.lengths[task]+p.lengths[other]-gap))
				}
			}
		}
		if p.stepsLeft -= len(placed); next == at {
			p.offsets[task] = at
			return true
		} else if p.stepsLeft < -thoroughSteps {
			break
		}
		at = next
	}
	p.offsets[task] = 0
	return false
}
