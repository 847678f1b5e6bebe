package cli

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"chronosgen/internal/deadline"
	"chronosgen/internal/measured"
	"chronosgen/internal/report"
	"chronosgen/internal/suggest"
	"chronosgen/internal/units"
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
		Short: "Print the mapping of tasks to timers and its analysis, and write nothing",
		RunE:  printPlan,
	})
	cmd.Flags().String("format", "text", "`format`: "+strings.Join(planFormats, ", "))
	cmd.Flags().Bool("check", false, "exit 1 unless every deadline is shown to hold")
	cmd.Flags().String("measured", "", "take execution times from this saved monitor `log` of chronos_print_stats()")
	completeFlag(cmd, "format", planFormats)
	return cmd
}

func printPlan(cmd *cobra.Command, args []string) error {
	format := cmd.Flag("format").Value.String()
	if !slices.Contains(planFormats, format) {
		return fmt.Errorf("--format: unknown format %q; %s", format, suggest.Hint(format, planFormats))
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
	var observed []measured.Task
	if flag := cmd.Flag("measured"); flag.Changed {
		if observed, err = readMeasured(cmd, flag.Value.String(), file.Set); err != nil {
			return fmt.Errorf("--measured: %w", err)
		}
	}
	findings := report.New(file.Set, plan, observed)
	for _, warning := range findings.ObservedWarnings() {
		cmd.PrintErrln("warning:", warning)
	}
	text, err := planWriters[format](findings)
	if err != nil {
		return err
	}
	if err := output(cmd, text); err != nil {
		return err
	}
	if check, _ := cmd.Flags().GetBool("check"); check && findings.Deadlines.Verdict != deadline.Holds {
		cmd.PrintErrln("--check:", findings.NotShownToHold())
		return errCheckFailed
	}
	return nil
}

func readMeasured(cmd *cobra.Command, name string, set *taskset.Set) ([]measured.Task, error) {
	log, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("%w; name a saved monitor log", err)
	}
	defer func() { _ = log.Close() }()
	observed, strangers, err := measured.Read(log, set.Tasks)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(strangers) > 0 {
		cmd.PrintErrf("%s: warning: ignoring %s that the task file does not have, such as %q\n", name, units.Count(len(strangers), "task"), strangers[0].Name)
	}
	return observed, nil
}
