package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/gantt"
	"chronosgen/internal/units"
)

func running(lane gantt.Lane) []gantt.Bar {
	return slices.DeleteFunc(slices.Clone(lane.Bars), func(bar gantt.Bar) bool { return bar.Kind == gantt.Waiting || bar.Kind == gantt.Late })
}

func TestTheWorstCaseFillsTheResponseWithItsCauses(t *testing.T) {
	eachRandomReport(t, func(_ draft, r Report) {
		task, drawn, ok := r.worstCase()
		if !ok {
			if r.Passes() {
				t.Error("nothing is drawn")
			}
			return
		}
		var bars []gantt.Bar
		for _, lane := range drawn.Chart.Lanes {
			total := 0.0
			for _, bar := range running(lane) {
				bars, total = append(bars, bar), total+bar.To-bar.From
			}
			if units.Time(uint64(total)) != lane.Note {
				t.Errorf("%s runs for %vus, and not %s", lane.Label, total, lane.Note)
			}
		}
		slices.SortFunc(bars, func(a, b gantt.Bar) int { return cmp.Compare(a.From, b.From) })
		end := 0.0
		for _, bar := range bars {
			if bar.From != end {
				t.Errorf("a bar ends at %v, and the next starts at %v", end, bar.From)
			}
			end = bar.To
		}
		if uint64(end) != r.totalOfCauses(task) || bars[len(bars)-1].Kind != gantt.Subject {
			t.Errorf("the last bar is %v, and the response %d", bars[len(bars)-1], r.totalOfCauses(task))
		}
	})
}

func TestWhoRunsWhen(t *testing.T) {
	for _, c := range []struct{ file, style, lane, want string }{
		{"name,period,wcet\nfast,2ms,500us\nslow,20ms,4ms\nslowest,1s,1ms", "loop", "fast", "[{0 500 other} {2000 2500 other} {4000 4500 other}]"},
		// A callback that has begun is not preempted by those of its worker.
		{"name,period,wcet,deadline,overrun\nfirst,1ms,100us,6ms,catch-up\nsecond,7ms,100us,7ms\nlong,1s,5ms", "callback", "long", "[{0 5000 other}]"},
		{"name,period,wcet,deadline,overrun,priority\nfirst,1ms,100us,20ms,catch-up,9\nlong,1s,3ms,,,8\nlast,1s,100us,5ms,,7", "callback", "long", "[{100 3100 other}]"},
	} {
		_, drawn, _ := reportOn(t, c.file, "target", "esp32c3", "style", c.style).worstCase()
		at := slices.IndexFunc(drawn.Chart.Lanes, func(lane gantt.Lane) bool { return lane.Label == c.lane })
		if at < 0 || fmt.Sprint(drawn.Chart.Lanes[at].Bars) != c.want {
			t.Errorf("got %v, want %s for %s", drawn.Chart.Lanes, c.want, c.lane)
		}
	}
}

func TestCausesAddUpInTheJSON(t *testing.T) {
	check := func(_ draft, r Report) {
		var plan planJSON
		if err := json.Unmarshal([]byte(printed(t, r.JSON)), &plan); err != nil {
			t.Fatal(err)
		}
		for _, task := range plan.Tasks {
			total := uint64(0)
			for _, cause := range task.Causes {
				total += cause.Time
			}
			isSorted := slices.IsSortedFunc(task.Causes, func(a, b causeJSON) int { return cmp.Compare(b.Time, a.Time) })
			if !isSorted || task.Response != nil && (total != *task.Response || *task.Slack != int64(task.Deadline)-int64(total)) {
				t.Errorf("the causes of %s are out of order, or add up to %d", task.Name, total)
				return
			}
		}
	}
	eachRandomReport(t, check)

	// So many have their smallest causes put together.
	crowd := "name,period,wcet,stack,style\n"
	for i := range 250 {
		crowd += fmt.Sprintf("t%d,1s,%dus,1024,callback\n", i, 1+i)
	}
	r := reportOn(t, crowd)
	if check(draft{}, r); !strings.Contains(printed(t, r.JSON), ` others"`) {
		t.Error("every cause is listed")
	}
}
