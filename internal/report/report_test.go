package report

import (
	"encoding/json"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"

	"chronosgen/gen"
	"chronosgen/taskset"
)

// reportOn takes settings as keys and values in turn.
func reportOn(t *testing.T, csv string, settings ...string) Report {
	t.Helper()
	overrides := map[string]string{}
	for i := 0; i < len(settings); i += 2 {
		overrides[settings[i]] = settings[i+1]
	}
	set, err := taskset.Parse("tasks.csv", []byte(csv), overrides)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := gen.NewPlan(set)
	if err != nil {
		t.Fatal(err)
	}
	return New(set, plan, nil)
}

func withPeriods(periods string) string {
	csv := "name,period\n"
	for i, period := range strings.Fields(periods) {
		csv += fmt.Sprintf("t%d,%s\n", i, period)
	}
	return csv
}

func printed(t *testing.T, write func() (string, error)) string {
	t.Helper()
	text, err := write()
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestRates(t *testing.T) {
	got := fmt.Sprint(ratesTable(reportOn(t, withPeriods("6 9 5 7 11"), "variant", "const").Plan).Rows)
	// Of the 3 ms timer's ticks, a third release neither 6 nor 9 ms.
	for _, want := range []string{"this plan 767.1 14%", "every 1ms 1000 48%", "instant 515.2 0%"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
}

func TestHyperperiod(t *testing.T) {
	for periods, want := range map[string]string{
		"4 6":      "12ms",
		"3Hz 60Hz": "about 333.333ms",
		"3Hz 7Hz":  "1s",
		"1h 7min":  "7 hours",
		"30d 29d":  "2 years",
		"1000003us 1000033us 1000037us 1000039us": "3.2e10 years",
	} {
		if got := longTime(hyperperiod(reportOn(t, withPeriods(periods), "variant", "direct").Plan.Periods())); got != want {
			t.Errorf("%s: got %s, want %s", periods, got, want)
		}
	}
	if got := longTime(new(big.Rat).SetInt(new(big.Int).Exp(big.NewInt(10), big.NewInt(1000), nil))); got != "3.2e986 years" {
		t.Errorf("got %s", got)
	}
}

func TestAdvice(t *testing.T) {
	tight := "name,period,wcet,priority\n"
	for i := range 60 {
		tight += fmt.Sprintf("t%d,5ms,68us,2\n", i)
	}
	for _, c := range []struct {
		csv, settings, want string
	}{
		{withPeriods("4 25 7"), "variant const timers 2 target esp32", "; next, one more timer (--timers 3) saves 567.1 interrupts a second"},
		{withPeriods("400Hz 3Hz"), "variant const target esp32", "moving 3Hz by 0.25% (--tolerance 1%) saves 3 interrupts a second and frees 1 timer; next"},
		{"name,period,tolerance\na,3Hz,0%\nb,400Hz", "variant const timers 1 target esp32c2", "moving 2.5ms by"},
		{withPeriods("2 3"), "variant const target esp32", "--variant direct saves 166.7 interrupts a second and frees 1 timer"},
		{withPeriods("10 20"), "variant stock", "--variant direct with a 100Hz tick saves 800 interrupts a second"},
		{withPeriods("10 20"), "variant direct target esp32c3", "--kernel-tick on-demand saves up to 90 of the 100"},
		{withPeriods("10 20"), "variant direct kernel_tick on-demand", "nothing"},
		{withPeriods("10 20"), "stack 200000", "smaller stacks"},
		{tight, "variant stock target esp32c3", "with --variant direct, every deadline is proved"},
		{"name,period,wcet\na,1,2ms", "", "less work"},
	} {
		if got := reportOn(t, c.csv, strings.Fields(c.settings)...).advice(); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q in it", c.settings, got, c.want)
		}
	}
}

func TestTextFitsAScreen(t *testing.T) {
	for tasks, mostLines := range map[int]int{10: 33, 150: 53} {
		csv := "name,period,wcet\n"
		for i := range tasks {
			csv += fmt.Sprintf("sensor_%d,%d,5us\n", i, 10*(1+i%10))
		}
		lines := strings.Split(printed(t, reportOn(t, csv, "stack", "1024").Text), "\n")
		for _, line := range lines[1:] {
			if utf8.RuneCountInString(line) > lineWidth {
				t.Errorf("too long: %s", line)
			}
		}
		if named := strings.Count(strings.Join(lines, ""), "sensor_"); len(lines) > mostLines || named != tasks {
			t.Errorf("%d lines name %d of %d tasks", len(lines), named, tasks)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	r := reportOn(t, "name,period,tolerance\n<script>alert(1)</script>,400Hz\n@all *x* [a](b),3Hz,1%\na|b`c\\,10\n\"e\x1b[2Jf\",20\n", "variant", "const")
	html, markdown := printed(t, r.HTML), printed(t, r.Markdown)
	if strings.Contains(html, "<script") || !strings.Contains(html, "&lt;script&gt;alert(1)&lt;/script&gt;") {
		t.Errorf("the HTML has the name as markup:\n%s", html)
	}
	for _, want := range []string{"| `<script>alert(1)</script>` |", "| `@all *x* [a](b)` |", "| <code>a&#124;b&#96;c&#92;</code> |"} {
		if !strings.Contains(markdown, want) {
			t.Errorf("no %s in:\n%s", want, markdown)
		}
	}
	if strings.Contains(html+markdown+printed(t, r.Text)+Summary(r.Plan), "\x1b") {
		t.Error("an escape character gets through")
	}
}

func TestHTMLNeedsNoOtherFile(t *testing.T) {
	if found := regexp.MustCompile(`(?i)src=|href=|url\(|@import|ZgotmplZ`).FindString(printed(t, reportOn(t, withPeriods("2 5")).HTML)); found != "" {
		t.Errorf("the page has %s", found)
	}
}

func TestTimelineMarksEachInterrupt(t *testing.T) {
	var got []string
	for _, l := range newTimeline(reportOn(t, withPeriods("2 5"), "variant", "const").Plan).Lanes {
		got = append(got, fmt.Sprintf("%s%s %d/%d/%d", l.Heading, l.Label, strings.Count(l.Useful, "M"), strings.Count(l.Needless, "M"), strings.Count(l.Releases, "M")))
	}
	// Over 16 ms, with both ends.
	const want = "Stock FreeRTOS 0/0/0|tick, every 1ms 11/6/0|t0, 2ms 0/0/9|t1, 5ms 0/0/4|" +
		"This plan: const 0/0/0|timer 0, every 2ms 9/0/0|t0, 2ms 0/0/9|timer 1, every 5ms 4/0/0|t1, 5ms 0/0/4"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q", got)
	}
	if tick := newTimeline(reportOn(t, withPeriods("400Hz 3Hz 30d")).Plan).Lanes[1]; !tick.IsBand {
		t.Errorf("a tick of 1us is drawn as %+v", tick)
	}
}

func TestASearchCutShortGivesItsGap(t *testing.T) {
	r := reportOn(t, withPeriods("10"), "variant", "const")
	r.Plan.Mapping.Optimal, r.Plan.Mapping.LowerBound = false, big.NewRat(80, 1)
	var got planJSON
	if err := json.Unmarshal([]byte(printed(t, r.JSON)), &got); err != nil || got.Optimal || got.Gap != 0.25 {
		t.Errorf("got %+v, %v", got, err)
	}
	if line := headline(r.Plan); !strings.Contains(line, "not proved optimal, but at most 25.0% above") {
		t.Error(line)
	}
}

func TestTheComparisonWithStock(t *testing.T) {
	for _, c := range []struct{ periods, settings, want string }{
		{"10 500", "target esp32c3", "stock FreeRTOS is cheaper, with 112k for xTaskDelayUntil loops on a 100Hz tick; with --kernel-tick on-demand this plan"},
		{"10 500", "target esp32", "no setting changes that"},
		{"1 1", "variant stock", "with --variant direct --tick-rate 100Hz this plan"},
		{"8 500", "", "a second, against"},
		{"1001us", "", "no stock tick"},
	} {
		if got := reportOn(t, withPeriods(c.periods), strings.Fields(c.settings)...).overheadText(); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q in it", c.periods, got, c.want)
		}
	}
}

func TestDeadlinePrioritiesAreOfferedWhereTheyProve(t *testing.T) {
	r := reportOn(t, "name,period,wcet,priority\na,1ms,100us,2\nb,50ms,5ms,3", "target", "esp32c3")
	if r.cure != "--priorities deadline" || r.Asked.Tasks[0].Priority != 2 {
		t.Errorf("got %q and %+v", r.cure, r.Asked.Tasks)
	}
}
