package bench

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
)

// A Suite is a choice of runs.
type Suite struct {
	Platform  Platform
	Scenarios []Scenario
	Factors   []int
	// Variants are from each scenario's AllVariants. If there are none, its Variants are run.
	Variants []string
	// BuildDir is where the firmware is built.
	BuildDir string
	Profile  bool
	// Progress is called with what begins, and how many runs are done.
	Progress func(done, all int, what string)
	// Skipped is called for each variant that cannot run a scenario's tasks.
	Skipped func(scenario, variant string, why error)
}

// A measurement is one run, and the rows of the result that it gives: auto repeats another variant.
type measurement struct {
	image  *Image
	factor int
	rows   []int
}

// Run builds and measures, and returns results by scenario, factor and variant.
func (s Suite) Run() ([]Result, error) {
	results, todo, err := s.plan()
	if err != nil {
		return nil, err
	}
	// Builds with one tick rate come together, and runs of one firmware.
	slices.SortStableFunc(todo, func(a, b *measurement) int {
		return cmp.Or(cmp.Compare(a.image.tickRate(), b.image.tickRate()), cmp.Compare(a.image.key(), b.image.key()))
	})
	for done := 0; done < len(todo); {
		image, count := todo[done].image, 1
		for done+count < len(todo) && todo[done+count].image.key() == image.key() {
			count++
		}
		s.Progress(done, len(todo), fmt.Sprintf("%s under %s", image.Scenario.Name, image.Variant))
		elf, err := image.Build(s.BuildDir)
		if err != nil {
			return nil, err
		}
		if err := s.measure(todo[done:done+count], elf, results); err != nil {
			return nil, err
		}
		done += count
	}
	s.Progress(len(todo), len(todo), "done")
	return results, nil
}

func (s Suite) plan() (results []Result, todo []*measurement, err error) {
	for _, scenario := range s.Scenarios {
		images, wanted := map[string]*Image{}, s.Variants
		if len(wanted) == 0 {
			wanted = scenario.Variants()
		}
		for _, factor := range s.Factors {
			runs := map[string]*measurement{}
			for _, variant := range scenario.AllVariants() {
				if !slices.Contains(wanted, variant) {
					continue
				}
				row := Result{Variant: variant}
				if variant == Auto {
					if variant, err = scenario.AutoChoice(s.Platform, factor); err != nil {
						return nil, nil, err
					}
					row.Chose = variant
				}
				if _, tried := images[variant]; !tried {
					if images[variant], err = NewImage(scenario, variant, s.Platform); err != nil {
						s.Skipped(scenario.Name, variant, err)
					}
				}
				if images[variant] == nil {
					continue
				}
				if runs[variant] == nil {
					image, err := images[variant].withWorkersFor(factor)
					if err != nil {
						return nil, nil, err
					}
					runs[variant] = &measurement{image: image, factor: factor}
					todo = append(todo, runs[variant])
				}
				runs[variant].rows = append(runs[variant].rows, len(results))
				results = append(results, row)
			}
		}
	}
	if len(todo) == 0 {
		return nil, nil, errors.New("none of these variants can run these tasks")
	}
	return results, todo, nil
}

func (s Suite) measure(todo []*measurement, elf string, results []Result) error {
	errs, cores := make([]error, len(todo)), make(chan struct{}, runtime.NumCPU())
	var running sync.WaitGroup
	for i, m := range todo {
		cores <- struct{}{}
		running.Add(1)
		go func() {
			defer func() { <-cores; running.Done() }()
			var result Result
			result, errs[i] = m.image.Measure(elf, m.factor, s.Profile)
			for _, row := range m.rows {
				result.Variant, result.Chose = results[row].Variant, results[row].Chose
				results[row] = result
			}
		}()
	}
	running.Wait()
	return cmp.Or(errs...)
}
