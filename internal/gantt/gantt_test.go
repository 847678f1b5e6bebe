package gantt

import (
	"strings"
	"testing"
)

func TestEverythingIsDrawnToScale(t *testing.T) {
	drawn, err := Chart{End: 1360, Instants: []Instant{{1000, "deadline"}}, Lanes: []Lane{{
		Label: "<b>" + strings.Repeat("é", 40),
		Bars:  []Bar{{100, 300, Subject}, {400, 400.1, Other}, {1300, 9000, Late}},
		Marks: []Marks{{[]float64{0, 680}, Interrupt}},
	}}}.SVG()
	if err != nil {
		t.Fatal(err)
	}
	// A unit of the axis is 2us.
	for _, want := range []string{
		`class="subject" x="300" y="-13" width="100"`, `x="450" y="-13" width="0.5"`, `x="900" y="-13" width="30"`,
		`d="M250 0v-16M590 0v-16"`, `d="M750 16V`, `>1.2ms<`, `&lt;b&gt;` + strings.Repeat("é", 26) + "…<",
	} {
		if !strings.Contains(string(drawn), want) {
			t.Errorf("no %s in\n%s", want, drawn)
		}
	}
}
