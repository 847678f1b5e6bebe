package report

import (
	"encoding/json"
	"math"
	"strings"

	"chronosgen/internal/deadline"
	"chronosgen/internal/overhead"
	"chronosgen/internal/units"
	"chronosgen/taskset"
)

// A field with omitempty is there only where it has something to say.
type planJSON struct {
	Variant              string       `json:"variant"`
	Optimal              bool         `json:"optimal"`
	Gap                  float64      `json:"gap,omitempty"`
	InterruptsPerSecond  float64      `json:"interrupts_per_second"`
	Estimated            bool         `json:"interrupts_estimated,omitempty"`
	KernelTicksPerSecond int          `json:"kernel_ticks_per_second"`
	Schedulable          *bool        `json:"schedulable"`
	Refused              *string      `json:"refused"`
	ProvedWith           string       `json:"proved_with,omitempty"`
	Overhead             overheadJSON `json:"overhead"`
	CPULoad              []float64    `json:"cpu_load"`
	RAM                  int          `json:"ram_bytes"`
	Timers               []timerJSON  `json:"timers"`
	Tasks                []taskJSON   `json:"tasks"`
}

type overheadJSON struct {
	Plan  float64  `json:"plan"`
	Stock *float64 `json:"stock"`
}

type timerJSON struct {
	Period *uint64  `json:"period_us"`
	Tasks  []string `json:"tasks"`
}

type taskJSON struct {
	Name         string  `json:"name"`
	Period       float64 `json:"period_us"`
	MovedFrom    float64 `json:"moved_from_us,omitempty"`
	Priority     int     `json:"priority"`
	Response     *uint64 `json:"response_us"`
	Offset       uint64  `json:"offset_us"`
	Core         *int    `json:"core"`
	Worker       *int    `json:"worker"`
	MinPeriod    uint64  `json:"min_period_us,omitempty"`
	Paused       bool    `json:"paused,omitempty"`
	Blocking     uint64  `json:"blocking_us,omitempty"`
	Observed     uint64  `json:"observed_us,omitempty"`
	WCETExceeded bool    `json:"wcet_exceeded,omitempty"`
}

// JSON is in the form that docs/reference/plan.md describes.
func (r Report) JSON() (string, error) {
	plan := r.Plan
	rate, exact := plan.InterruptsPerSecond()
	out := planJSON{
		Variant:              plan.Variant,
		Optimal:              plan.Mapping.Optimal,
		Gap:                  gap(plan),
		InterruptsPerSecond:  units.Float(rate),
		Estimated:            !exact,
		KernelTicksPerSecond: kernelTicks(plan),
		ProvedWith:           r.cure,
		Overhead:             overheadJSON{Plan: math.Round(overhead.Of(plan))},
		CPULoad:              cpuLoad(plan),
		Timers:               []timerJSON{},
	}
	if err := plan.Check(); err != nil {
		reasons := err.Error()
		out.Refused = &reasons
	}
	if stock, fits := overhead.StockFor(plan.Set); fits {
		instructions := math.Round(stock.Overhead())
		out.Overhead.Stock = &instructions
	}
	if holds := r.Deadlines.Verdict == deadline.Holds; holds || r.Deadlines.Verdict.Fails() {
		out.Schedulable = &holds
	}
	stacks, rest := ram(plan)
	out.RAM = stacks + rest
	var all []string
	workers := workerOf(plan)
	for i, task := range plan.Set.Tasks {
		entry := taskJSON{Name: task.Name, Period: units.Float(plan.Period(task)), Priority: task.Priority, Offset: task.Offset, MinPeriod: task.MinPeriod, Paused: task.Paused, Blocking: task.Blocking}
		if r.Observed != nil {
			entry.Observed, entry.WCETExceeded = r.Observed[i].Execution, r.exceedsWCET(i)
		}
		if task.Core != taskset.AnyCore {
			entry.Core = &task.Core
		}
		if worker, ok := workers[i]; ok {
			entry.Worker = &worker
		}
		if isMoved(task) {
			entry.MovedFrom = units.Float(task.ExactPeriod)
		}
		if response := r.Deadlines.Tasks[i].Response; response > 0 {
			entry.Response = &response
		}
		out.Tasks, all = append(out.Tasks, entry), append(all, task.Name)
	}
	for _, timer := range plan.Mapping.Timers {
		entry := timerJSON{Period: &timer.Period}
		for _, task := range timer.Tasks {
			entry.Tasks = append(entry.Tasks, all[task])
		}
		out.Timers = append(out.Timers, entry)
	}
	if variantOf(plan).IsOneShot() {
		out.Timers = []timerJSON{{Tasks: all}}
	}

	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(out)
	return text.String(), err
}
