package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"chronosgen/gen"
	"chronosgen/internal/chip"
	"chronosgen/internal/report"
	"chronosgen/internal/suggest"
	"chronosgen/internal/variant"
	"chronosgen/taskset"
)

const defaultFile = "chronos.yaml"

// settingFlags stay text here: package taskset checks them as it does the file's keys.
var settingFlags = []struct {
	name, usage string
	completions []string
}{
	{"variant", "`dispatcher`: " + strings.Join(variant.Choices(), ", ") + " (default " + variant.Auto + ")", variant.Choices()},
	{"target", "`chip`: " + strings.Join(chip.Names(), ", ") + " (default " + chip.Default + ")", chip.Names()},
	{"timers", "the most hardware timers to use, a `number` (default all the chip has)", nil},
	{"tick-rate", "`rate` of FreeRTOS's own tick, 100Hz to 1000Hz (default 100Hz; for stock, 1000Hz)", nil},
	{"kernel-tick", "`mode` of FreeRTOS's own tick: periodic or on-demand (default periodic)", []string{"periodic", "on-demand"}},
	{"interrupt-core", "the `core` that takes the timers' interrupts: 0 or 1 (default the one that calls chronos_start())", []string{"0", "1"}},
	{"priorities", "`mode` of the priority column: given, deadline, larger-first or smaller-first (default given)", []string{"given", "deadline", "larger-first", "smaller-first"}},
	{"tolerance", "`percentage` that a period may move by to share a timer, such as 1% (default 0%)", nil},
	{"stack", "`bytes` of stack for tasks that give none (default 3072)", nil},
	{"style", "`style` of the tasks that give none: loop or callback (default loop)", []string{"loop", "callback"}},
	{"cores", "`mode` for the tasks that name no core: given leaves them unpinned, and auto pins them so that deadlines can be proved (default given)", []string{"given", "auto"}},
	{"unit", "`unit` of every time that has none: us, ms or s (default ms, and a wcet needs its own)", []string{"us", "ms", "s"}},
	{"workers", "the most FreeRTOS tasks that run each core's callbacks: a `number`, or auto (default auto)", []string{"auto"}},
}

// settingSwitches are the settings that are on or off.
var settingSwitches = []struct{ name, usage string }{
	{"light-sleep", "let the chip sleep between releases"},
	{"measure", "record execution times, response times and stack use"},
	{"component", "write only a component, for a project that already exists"},
}

// takeTaskFile gives a command the task-file argument and the flags that override its settings.
func takeTaskFile(cmd *cobra.Command) *cobra.Command {
	cmd.Args = atMostOneArgument
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json", "csv", "tsv", "md", "txt"}, cobra.ShellCompDirectiveFilterFileExt)
	for _, flag := range settingFlags {
		cmd.Flags().String(flag.name, "", flag.usage)
		completeFlag(cmd, flag.name, flag.completions)
	}
	for _, flag := range settingSwitches {
		cmd.Flags().Bool(flag.name, false, flag.usage)
	}
	cmd.Flags().SortFlags = false
	return cmd
}

func completeFlag(cmd *cobra.Command, name string, choices []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

func overrides(cmd *cobra.Command) map[string]string {
	var names []string
	for _, flag := range settingSwitches {
		names = append(names, flag.name)
	}
	for _, flag := range settingFlags {
		names = append(names, flag.name)
	}
	values := map[string]string{}
	for _, name := range names {
		if flag := cmd.Flag(name); flag.Changed {
			values[strings.ReplaceAll(name, "-", "_")] = flag.Value.String()
		}
	}
	return values
}

// A taskFile has no path if it is standard input.
type taskFile struct {
	path    string
	content []byte
	*taskset.Set
}

func loadSet(cmd *cobra.Command, args []string) (*taskFile, error) {
	name, source := defaultFile, cmd.InOrStdin()
	if len(args) > 0 {
		name = args[0]
	}
	path := name
	if name == "-" {
		name, path = "stdin", ""
	} else {
		file, err := os.Open(name)
		if errors.Is(err, fs.ErrNotExist) {
			return nil, missingFile(cmd, name)
		}
		if err != nil {
			return nil, err
		}
		defer func() { _ = file.Close() }()
		source = file
	}
	data, err := io.ReadAll(io.LimitReader(source, taskset.MaxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("%w; name a YAML, CSV or Markdown task file", err)
	}

	set, err := taskset.Parse(name, data, overrides(cmd))
	if explained := (interface{ ForCommand(string) string })(nil); errors.As(err, &explained) {
		return nil, errors.New(explained.ForCommand(commandLine(cmd, args)))
	}
	if err != nil {
		return nil, err
	}
	for _, warning := range set.Warnings {
		cmd.PrintErrln(warning)
	}
	return &taskFile{path, data, set}, nil
}

// flagsThatMatter leaves out the flags that only repeat the file or a default.
func (f *taskFile) flagsThatMatter(cmd *cobra.Command) string {
	var words []string
	needed := overrides(cmd)
	for _, key := range slices.Sorted(maps.Keys(needed)) {
		value := needed[key]
		delete(needed, key)
		if without, err := taskset.Parse(f.path, f.content, needed); err != nil || !reflect.DeepEqual(without.Settings, f.Settings) {
			needed[key] = value
			words = append(words, "--"+strings.ReplaceAll(key, "_", "-")+"="+shellWord(value))
		}
	}
	return strings.Join(words, " ")
}

// commandLine is what was run, for a shell. A flag that is added to its end wins over one in it.
func commandLine(cmd *cobra.Command, args []string) string {
	words := []string{cmd.CommandPath()}
	for _, arg := range args {
		if strings.HasPrefix(arg, "-") && arg != "-" {
			arg = "./" + arg
		}
		words = append(words, shellWord(arg))
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		switch value := flag.Value.String(); {
		case flag.NoOptDefVal == "":
			words = append(words, "--"+flag.Name, shellWord(value))
		case value == flag.NoOptDefVal:
			words = append(words, "--"+flag.Name)
		default:
			words = append(words, "--"+flag.Name+"="+value)
		}
	})
	return strings.Join(words, " ")
}

func missingFile(cmd *cobra.Command, name string) error {
	var commands []string
	for _, sub := range cmd.Commands() {
		commands = append(commands, sub.Name())
	}
	if nearest := suggest.Nearest(name, commands); nearest != "" {
		return fmt.Errorf("%s: no such file or command; did you mean `chronosgen %s`?", name, nearest)
	}
	return fmt.Errorf("%s: no such file; name a task file, or write one with `chronosgen init`", name)
}

// loadPlan also returns the set as the file has it.
func loadPlan(cmd *cobra.Command, args []string) (*gen.Plan, *taskFile, error) {
	set, err := loadSet(cmd, args)
	if err != nil {
		return nil, nil, err
	}
	const longSearch = 0.1
	line := NewProgressLine(cmd.ErrOrStderr())
	plan, err := gen.NewPlanWithProgress(set.Set, func(fraction float64) {
		if fraction >= longSearch {
			line.Show(fmt.Sprintf("searching: %.0f%% of the step limit", 100*fraction))
		}
	})
	line.Clear()
	// Where periods have moved, the plan lists the rounded ones with them.
	if err != nil || !variant.Named(plan.Variant).IsOneShot() && !report.MovesPeriods(plan) {
		for _, warning := range set.RoundingWarnings {
			cmd.PrintErrln(warning)
		}
	}
	if err == nil {
		for _, warning := range report.WorkerWarnings(plan) {
			cmd.PrintErrln("warning:", warning)
		}
	}
	return plan, set, err
}
