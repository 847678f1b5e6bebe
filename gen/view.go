package gen

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/internal/variant/direct"
	"chronosgen/taskset"
)

// A view is all that the templates know: the plan, with every decision made and every name spelt.
type view struct {
	Settings  []setting
	Target    string
	TickHz    int
	Component bool
	// Patched is true for the variants that use timers, and Chained for the one with arrays.
	Patched, Chained, Direct bool
	OnDemand                 bool
	// ShortDeadlines says that some deadline is shorter than its period.
	ShortDeadlines bool
	// InterruptCore is empty if the file names none.
	InterruptCore string
	Sources       []string

	Tasks           []taskView
	Timers          []timerView
	Groups          []groupView
	Families        []familyView
	Functions       []string
	DistinctPeriods []uint64
	// PinnedToSecondCore is the id of one such task, if there is any.
	PinnedToSecondCore string
}

type taskView struct {
	taskset.Task
	Enum, KernelName, StackName, Affinity string
	// Place is its timer's number, or its group's enumerator.
	Place string
}

type timerView struct {
	Period uint64
	// Chain is the enumerators of the timer's tasks, by rising period.
	Chain []string
}

type groupView struct {
	*direct.Group
	Enum string
}

type familyView struct {
	Head               string
	Whole, Part, Parts uint64
}

type setting struct{ Key, Value string }

func settingsOf(s taskset.Settings) []setting {
	kernelTick := "periodic"
	if s.OnDemandTick {
		kernelTick = "on-demand"
	}
	settings := []setting{
		{"variant", s.Variant},
		{"target", s.Target},
		{"timers", strconv.Itoa(s.Timers)},
		{"tick_rate", fmt.Sprintf("%dHz", s.TickRate)},
		{"kernel_tick", kernelTick},
		{"priorities", s.Priorities},
		{"tolerance", units.Percent(cmp.Or(s.Tolerance, new(big.Rat)))},
		{"stack", strconv.Itoa(s.Stack)},
		{"component", strconv.FormatBool(s.Component)},
	}
	if s.InterruptCore != nil {
		settings = append(settings, setting{"interrupt_core", strconv.Itoa(*s.InterruptCore)})
	}
	return settings
}

func newView(p *Plan) *view {
	settings := p.Set.Settings
	v := &view{
		Settings:        settingsOf(settings),
		Target:          settings.Target,
		TickHz:          settings.TickRate,
		Component:       settings.Component,
		Patched:         !p.variant().UsesKernelTick(),
		Chained:         p.variant().Chains,
		Direct:          p.variant().IsOneShot(),
		OnDemand:        settings.OnDemandTick,
		DistinctPeriods: slices.Compact(slices.Sorted(slices.Values(periodsOf(p.Set.Tasks)))),
	}
	if settings.InterruptCore != nil {
		v.InterruptCore = strconv.Itoa(*settings.InterruptCore)
	}
	for i, name := range kernelNames(p.Set.Tasks) {
		v.addTask(p.Set.Tasks[i], name)
	}
	for index, timer := range p.Mapping.Timers {
		byPeriod := slices.SortedStableFunc(slices.Values(timer.Tasks), func(a, b int) int {
			return cmp.Compare(v.Tasks[a].Period, v.Tasks[b].Period)
		})
		var chain []string
		for _, task := range byPeriod {
			v.Tasks[task].Place = strconv.Itoa(index)
			chain = append(chain, v.Tasks[task].Enum)
		}
		v.Timers = append(v.Timers, timerView{timer.Period, chain})
	}
	if v.Direct {
		v.Timers = []timerView{{}}
		v.addGroups(direct.Groups(p.Periods()))
	}
	return v
}

// groupEnum names a group by its period, so that a new group changes no other task's line.
func groupEnum(period *big.Rat) string {
	return "CHRONOS_EVERY_" + strings.ReplaceAll(period.RatString(), "/", "_OVER_") + "_US"
}

func (v *view) addGroups(groups []*direct.Group) {
	for i := range v.Tasks {
		v.Tasks[i].Place = groupEnum(v.Tasks[i].ExactPeriod)
	}
	for _, group := range groups {
		v.Groups = append(v.Groups, groupView{group, groupEnum(group.Period)})
		if length, parts := group.Period.Num().Uint64(), group.Period.Denom().Uint64(); group.IsHead() {
			v.Families = append(v.Families, familyView{groupEnum(group.Period), length / parts, length % parts, parts})
		}
	}
}

func (v *view) addTask(task taskset.Task, kernelName string) {
	affinity := "tskNO_AFFINITY"
	if task.Core != taskset.AnyCore {
		affinity = strconv.Itoa(task.Core)
	}
	v.Tasks = append(v.Tasks, taskView{
		Task:       task,
		Enum:       "CHRONOS_TASK_" + strings.ToUpper(task.ID),
		KernelName: kernelName,
		StackName:  "chronos_stack_" + task.ID,
		Affinity:   affinity,
	})
	if !slices.Contains(v.Functions, task.Function) {
		v.Functions = append(v.Functions, task.Function)
	}
	v.ShortDeadlines = v.ShortDeadlines || task.Deadline < task.Period
	if task.Core == 1 && v.PinnedToSecondCore == "" {
		v.PinnedToSecondCore = task.ID
	}
}
