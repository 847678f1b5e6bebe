package command

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"chronosgen/internal/chip"
	"chronosgen/internal/lab/bench"
	"chronosgen/internal/suggest"
)

const maxFactor = 100

type options struct {
	scenarios, variants, factors              []string
	format, plots, buildDir, firmware, target string
	profile                                   bool
}

func (o *options) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringSliceVar(&o.scenarios, "scenario", nil, "`names` from "+strings.Join(scenarioNames(), ", ")+" (default all)")
	flags.StringSliceVar(&o.variants, "variant", nil, "`names` from "+strings.Join(bench.Scenario{}.Variants(), ", ")+" (default all)")
	flags.StringSliceVar(&o.factors, "factor", nil, "`numbers` to scale the periods by, such as 1,5-8 (default 1-15; for a FILE, 1)")
	flags.StringVar(&o.format, "format", "text", "`format`: text or json")
	flags.StringVar(&o.plots, "plots", "", "draw each scenario as SVG in this `folder`")
	flags.BoolVar(&o.profile, "profile", false, "say which functions the instructions are in")
	flags.StringVar(&o.buildDir, "build-dir", "", "build in this `folder` and keep it, so that the next run is quicker")
	flags.StringVar(&o.firmware, "firmware", "", "run nothing, but write a project that measures itself on a board to this `folder`")
	flags.StringVar(&o.target, "target", bench.Emulated, "the `chip` that --firmware is for")
}

func scenarioNames() []string {
	var names []string
	for _, s := range bench.Scenarios() {
		names = append(names, s.Name)
	}
	return names
}

func checkChoices(flag string, words, choices []string) error {
	for _, word := range words {
		if !slices.Contains(choices, word) {
			return fmt.Errorf("--%s: unknown %s %q; %s", flag, flag, word, suggest.Hint(word, choices))
		}
	}
	return nil
}

func (o *options) suite(args []string) (bench.Suite, error) {
	suite := bench.Suite{Variants: o.variants, BuildDir: o.buildDir, Profile: o.profile}
	err := errors.Join(
		checkChoices("scenario", o.scenarios, scenarioNames()), checkChoices("variant", o.variants, bench.Scenario{}.Variants()),
		checkChoices("format", []string{o.format}, []string{"text", "json"}), checkChoices("target", []string{o.target}, chip.Names()))
	switch {
	case err != nil:
		return suite, err
	case o.target != bench.Emulated && o.firmware == "":
		return suite, fmt.Errorf("--target: only the %s is emulated; for a board, add --firmware", bench.Emulated)
	case len(args) > 0 && o.scenarios != nil:
		return suite, errors.New("--scenario: give either this or a task file")
	}

	factors := "1-15"
	if len(args) > 0 {
		tasks, err := os.ReadFile(args[0])
		if err != nil {
			return suite, fmt.Errorf("%w; name a YAML or CSV task file", err)
		}
		own := bench.Scenario{Name: strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0])), File: args[0], Tasks: tasks}
		if _, err := own.AutoChoice(o.target, 1); err != nil {
			return suite, err
		}
		suite.Scenarios, factors = []bench.Scenario{own}, "1"
	} else {
		suite.Scenarios = slices.DeleteFunc(bench.Scenarios(), func(s bench.Scenario) bool {
			return o.scenarios != nil && !slices.Contains(o.scenarios, s.Name)
		})
	}
	suite.Factors, err = parseFactors(cmp.Or(strings.Join(o.factors, ","), factors))
	return suite, err
}

func parseFactors(list string) ([]int, error) {
	var factors []int
	for item := range strings.SplitSeq(list, ",") {
		from, to, isRange := strings.Cut(item, "-")
		if !isRange {
			to = from
		}
		first, _ := strconv.Atoi(from) // what is no number comes out of range
		last, _ := strconv.Atoi(to)
		if first < 1 || last < first || last > maxFactor {
			return nil, fmt.Errorf("--factor: %q must be a number from 1 to %d, or a range such as 5-8", item, maxFactor)
		}
		for factor := first; factor <= last; factor++ {
			factors = append(factors, factor)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(factors))), nil
}
