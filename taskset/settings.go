package taskset

import (
	"maps"
	"math/big"
	"slices"
	"strings"

	"chronosgen/internal/chip"
	"chronosgen/internal/suggest"
	"chronosgen/internal/units"
	"chronosgen/internal/variant"
)

// Settings apply to a whole set. Each is a flag and a top-level key of a YAML file.
type Settings struct {
	// Variant is auto, sorted, const, harmonic, direct or stock.
	Variant string
	// Target is an ESP-IDF target, such as esp32s3.
	Target string
	// Timers is the most timers to use.
	Timers int
	// TickRate is FreeRTOS's own tick, in Hz.
	TickRate int
	// OnDemandTick says that the tick fires only when the kernel needs it.
	OnDemandTick bool
	// Priorities is given, deadline, larger-first or smaller-first.
	Priorities string
	// Tolerance is that of the tasks that give none.
	Tolerance *big.Rat
	// Stack is the bytes of stack for tasks that give none.
	Stack int
	// Component asks for a component alone, not a project.
	Component bool
	// InterruptCore is the core that takes the timers' interrupts. If nil, it is the one that calls
	// chronos_start().
	InterruptCore *int
	// Callbacks says that tasks which give no style are callbacks.
	Callbacks bool
	// Workers is the most tasks that run the callbacks of one core, or the unpinned ones. Zero is auto.
	Workers int
	// LightSleep lets the chip sleep between releases.
	LightSleep bool
	// Measure records execution times, response times and stack use.
	Measure bool
	// AutoCores has the plan pin the tasks that name no core.
	AutoCores bool
	// Unit is that of every time that has none: us, ms or s. If empty, a WCET needs one and the rest are in ms.
	Unit string
	// Output is the folder to generate in, from the task file's own, with slashes. It is empty if the file names none.
	Output string
}

const (
	maxTimers    = 256
	minTickRate  = 100
	maxTickRate  = 1000
	defaultStack = 3072
)

var (
	settingKeys = []string{
		"variant", "target", "timers", "tick_rate", "kernel_tick", "interrupt_core", "priorities", "tolerance", "stack", "component",
		"style", "workers", "light_sleep", "measure", "cores", "unit", "output",
	}
	kernelTicks   = []string{"periodic", "on-demand"}
	coreModes     = []string{"given", "auto"}
	priorityModes = []string{"given", "deadline", "larger-first", "smaller-first"}
)

func flagFor(key string) string { return "--" + strings.ReplaceAll(key, "_", "-") }

func (p *parser) settings(inFile map[string]value, overrides map[string]string) Settings {
	given := map[string]value{}
	maps.Copy(given, inFile)
	for _, key := range slices.Sorted(maps.Keys(overrides)) {
		at := place{flag: printable(flagFor(key))}
		if !slices.Contains(settingKeys, key) {
			p.errorf(at, "unknown setting; %s", suggest.Hint(key, settingKeys))
		}
		given[key] = value{text: trim(overrides[key]), at: at}
	}

	s := Settings{Variant: variant.Auto, Target: chip.Default, TickRate: minTickRate, Priorities: "given", Stack: defaultStack}
	if v, ok := given["variant"]; ok {
		s.Variant = p.variant(v)
	}
	if v, ok := given["target"]; ok {
		s.Target = p.target(v)
	}
	target, _ := chip.Find(s.Target)
	s.Timers = target.Timers
	if v, ok := given["timers"]; ok {
		s.Timers = p.integer("timers", v, 1, maxTimers)
	}
	if variant.Named(s.Variant).UsesKernelTick() {
		s.TickRate = maxTickRate
	}
	if v, ok := given["tick_rate"]; ok {
		s.TickRate = p.tickRate(v)
	}
	if v, ok := given["kernel_tick"]; ok {
		s.OnDemandTick = p.choice("kernel tick", v, kernelTicks...) == "on-demand"
	}
	if v, ok := given["interrupt_core"]; ok {
		core := p.integer("interrupt core", v, 0, 1)
		s.InterruptCore = &core
	}
	if v, ok := given["priorities"]; ok {
		s.Priorities = p.choice("priority mode", v, priorityModes...)
	}
	if v, ok := given["tolerance"]; ok {
		s.Tolerance = p.tolerance(v)
	}
	if v, ok := given["stack"]; ok {
		s.Stack = p.stack(v, s.Target)
	}
	if v, ok := given["component"]; ok {
		s.Component = p.boolean("component", v)
	}
	if v, ok := given["style"]; ok {
		s.Callbacks = p.isCallback(v)
	}
	if v, ok := given["workers"]; ok {
		s.Workers = p.workers(v)
	}
	if v, ok := given["light_sleep"]; ok {
		s.LightSleep = p.boolean("light_sleep", v)
	}
	if v, ok := given["measure"]; ok {
		s.Measure = p.boolean("measure", v)
	}
	if v, ok := given["cores"]; ok {
		s.AutoCores = p.choice("value for cores", v, coreModes...) == "auto"
	}
	if v, ok := given["unit"]; ok {
		s.Unit = p.unitSetting(v)
	}
	if v, ok := given["output"]; ok {
		s.Output = strings.ReplaceAll(v.text, `\`, "/")
	}
	return s
}

func (p *parser) target(v value) string {
	if name := keyword(v.text); slices.Contains(chip.NotYetSupported, name) {
		p.errorf(v.at, "chronosgen does not support the %s yet; it supports %s", name, strings.Join(chip.Names(), ", "))
		return ""
	}
	return p.choice("target", v, chip.Names()...)
}

func (p *parser) workers(v value) int {
	if keyword(v.text) == "auto" {
		return 0
	}
	most, ok := p.wholeNumber("workers", v, 1, maxTasks)
	if !ok {
		p.errorf(v.at, "workers %q must be auto, or a whole number from 1 to %d", v.text, maxTasks)
	}
	return most
}

func (p *parser) variant(v value) string {
	if named := variant.Named(keyword(v.text)); named.Name != "" {
		return named.Name
	}
	return p.choice("variant", v, variant.Choices()...)
}

func (p *parser) tickRate(v value) int {
	fits := func(quantity units.Quantity) bool {
		hz, ok := quantity.Hertz()
		return ok && isIntBetween(hz, minTickRate, maxTickRate)
	}
	if quantity, ok := p.quantity("tick rate", v, "Hz", fits); ok && fits(quantity) {
		hz, _ := quantity.Hertz()
		return int(hz.Num().Int64())
	}
	p.errorf(v.at, "tick rate %q must be a whole number from %dHz to %dHz", v.text, minTickRate, maxTickRate)
	return 0
}
