package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chronosgen/gen"
	"chronosgen/internal/measured"
	"chronosgen/internal/report"
	"chronosgen/internal/suggest"
	"chronosgen/taskset"
)

var (
	planFormats = []string{"text", "json", "markdown", "html"}
	planWriters = map[string]func(report.Report) (string, error){
		"text": report.Report.Text, "json": report.Report.JSON, "markdown": report.Report.Markdown, "html": report.Report.HTML,
	}
)

func planCommand() *cobra.Command {
	cmd := takeTaskFile(&cobra.Command{
		Use:   "plan [FILE]",
		Short: "Say whether the deadlines hold and why, print the mapping to timers, and write nothing",
		RunE:  printPlan,
	})
	cmd.Flags().String("format", "text", "`format`: "+strings.Join(planFormats, ", "))
	cmd.Flags().Bool("check", false, "exit 1 unless every deadline is shown to hold")
	cmd.Flags().String("measured", "", "take execution times, responses, overruns and misses from this saved monitor `log` of chronos_print_stats()")
	cmd.Flags().String("base", "", "also say how each response and verdict differs from that of this task `file`, or - for standard input")
	completeFlag(cmd, "format", planFormats)
	return cmd
}

func printPlan(cmd *cobra.Command, args []string) error {
	format := cmd.Flag("format").Value.String()
	if !slices.Contains(planFormats, format) {
		return fmt.Errorf("--format: unknown format %q; %s", format, suggest.Hint(format, planFormats))
	}
	base := cmd.Flag("base")
	if base.Value.String() == "-" && slices.Contains(args, "-") {
		return errors.New("--base: standard input can be only one of the two task files; save the other, and name it")
	}
	plan, file, err := loadPlan(cmd, args)
	if err != nil {
		return err
	}
	if err := plan.Check(); err != nil {
		for _, reason := range strings.Split(err.Error(), "\n") {
			cmd.PrintErrln("warning: generating would refuse this:", reason)
		}
	}
	var log report.Log
	if flag := cmd.Flag("measured"); flag.Changed {
		if log, err = readLog(flag.Value.String(), file.Set); err != nil {
			return fmt.Errorf("--measured: %w", err)
		}
	}
	findings := report.New(file.Set, plan, log)
	for _, warning := range findings.LogWarnings() {
		cmd.PrintErrln("warning:", warning)
	}
	if base.Changed {
		asked, plan, err := loadBase(cmd, base.Value.String())
		if err != nil {
			return fmt.Errorf("--base: %w", err)
		}
		findings = findings.ComparedWith(asked, plan)
	}
	text, err := planWriters[format](findings)
	if err != nil {
		return err
	}
	if err := output(cmd, text); err != nil {
		return err
	}
	if check, _ := cmd.Flags().GetBool("check"); check && !findings.Passes() {
		cmd.PrintErrln("--check:", findings.NotShownToHold())
		return errCheckFailed
	}
	return nil
}

func readLog(name string, set *taskset.Set) (log report.Log, err error) {
	file, err := os.Open(name)
	if err != nil {
		return log, fmt.Errorf("%w; name a saved monitor log", err)
	}
	defer func() { _ = file.Close() }()
	if log.Tasks, log.Strangers, err = measured.Read(file, set.Tasks); err != nil {
		return log, fmt.Errorf("%s: %w", name, err)
	}
	return log, nil
}

// loadBase reads the base with the same flags. Its warnings are about the past, and are not shown.
func loadBase(cmd *cobra.Command, name string) (*taskset.Set, *gen.Plan, error) {
	const hint = "name the task file as it was before the change"
	file, err := readFile(cmd, name)
	switch {
	case name == "":
		return nil, nil, errors.New(hint)
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil, fmt.Errorf("%s: no such file; %s", name, hint)
	case err != nil:
		return nil, nil, err
	case len(file.content) == 0:
		return nil, nil, fmt.Errorf("%s is empty; %s, or leave out --base if there was none", file.label(), hint)
	}
	set, err := taskset.Parse(file.label(), file.content, overrides(cmd))
	if err != nil {
		return nil, nil, err
	}
	plan, err := gen.NewPlan(set)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", file.label(), err)
	}
	return set, plan, nil
}
