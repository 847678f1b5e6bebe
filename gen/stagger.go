package gen

import (
	"slices"

	"chronosgen/internal/deadline/offsets"
	"chronosgen/internal/units"
	"chronosgen/internal/variant"
)

// staggered returns the plan itself, unless it takes offsets to prove its deadlines and some are found.
func (p *Plan) staggered() *Plan {
	if offsets.IsProved(p.Schedule()) {
		return p
	}
	start := p
	if p.Set.Settings.Variant == variant.Auto && !p.variant().IsOneShot() {
		start = p.underDirect("offsets: auto, since an offset does not make its timer tick faster")
	}
	var proved *Plan
	if !offsets.Search(start.Schedule(), func(chosen []uint64) bool { proved = start.provedWith(chosen); return proved != nil }) {
		return p
	}
	return proved
}

// underDirect takes back the moves of a tolerance.
func (p *Plan) underDirect(why string) *Plan {
	periods := make([]uint64, len(p.Set.Tasks))
	for i, task := range p.Set.Tasks {
		periods[i] = units.Round(task.ExactPeriod)
	}
	plan, _ := planVariant(withPeriods(p.Set, periods), variant.Direct, nil) // which has no mapping to fail at
	plan.Why = why
	return plan
}

// provedWith plans again with other offsets. It returns nil if those do not prove the deadlines.
func (p *Plan) provedWith(chosen []uint64) *Plan {
	set := *p.Set
	set.Tasks = slices.Clone(set.Tasks)
	for i, offset := range chosen {
		set.Tasks[i].Offset = offset
	}
	plan, err := planVariant(&set, p.variant(), nil)
	// Choosing workers takes several analyses, and seldom helps where a thread for each task does not.
	if err != nil || plan.checkPeriods() != nil || !offsets.IsProved(plan.Schedule()) {
		return nil
	}
	if plan.chooseWorkers(); plan.Workers != nil && !offsets.IsProved(plan.Schedule()) {
		return nil
	}
	plan.Why = p.Why
	return plan
}
