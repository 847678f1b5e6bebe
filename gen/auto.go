package gen

import (
	"errors"
	"fmt"
	"strings"

	"chronosgen/internal/chip"
	"chronosgen/internal/units"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

// chooseVariant returns the plan with the least predicted overhead among those that the chip can run.
func chooseVariant(set *taskset.Set, progress func(float64)) (*Plan, error) {
	var best *Plan
	var predictions []string
	type problem struct {
		clock  variant.Clock
		chains bool
	}
	solved := map[problem]*Plan{}
	for _, v := range variant.All {
		if v.UsesKernelTick() {
			continue
		}
		var err error
		plan := solved[problem{v.Clock, v.Chains}]
		if plan != nil {
			plan = &Plan{Set: plan.Set, Variant: v.Name, Mapping: plan.Mapping}
		} else if plan, err = planVariant(set, v, progress); errors.As(err, new(chainsError)) {
			continue
		} else if err != nil {
			return nil, err
		}
		solved[problem{v.Clock, v.Chains}] = plan
		predictions = append(predictions, fmt.Sprintf("%s %s", v.Name, thousands(plan.overhead())))
		if best == nil || plan.overhead() < best.overhead() && plan.checkPeriods() == nil && plan.keepsToTolerances() {
			best = plan
		}
	}
	best.Why = "the least predicted overhead, in instructions a second: " + strings.Join(predictions, ", ")
	return best, nil
}

func thousands(count float64) string {
	if count < 10_000 {
		return fmt.Sprintf("%.0f", count)
	}
	return fmt.Sprintf("%.0fk", count/1000)
}

// keepsToTolerances is false if the plan rounds a period that the file wants exact.
func (p *Plan) keepsToTolerances() bool {
	return len(p.tasksWhere(func(task taskset.Task) bool { return !task.ExactPeriod.IsInt() && !task.MayMove() })) == 0
}

// overhead predicts instructions a second, for jobs that end on time.
func (p *Plan) overhead() float64 {
	rate, _ := p.InterruptsPerSecond()
	target, _ := chip.Find(p.Set.Settings.Target)
	schedule := variant.Schedule{Periods: p.Periods(), InterruptsPerSecond: units.Float(rate)}
	for _, timer := range p.Mapping.Timers {
		schedule.Timers = append(schedule.Timers, variant.Timer(timer))
	}
	return p.variant().On(target.CPU).Typical.Of(p.variant().Work(schedule))
}
