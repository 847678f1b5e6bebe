package deadline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/units"
)

func TestTasksThatNeverOverlapAreProved(t *testing.T) {
	const file = "%s\ntasks:\n- {name: a, period: %s, wcet: 2ms, deadline: 2.5ms%s}\n- {name: b, period: %s, offset: %s, wcet: 2ms, deadline: 2.5ms}"
	for text, want := range map[string]Verdict{
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "12ms", "3ms"):                      Holds,
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "12ms", "1ms"):                      Misses,
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "12ms", "11ms"):                     Misses,
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "18ms", "39ms"):                     Holds,
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "18ms", "6ms"):                      Misses,
		fmt.Sprintf(file, "target: esp32c3", "12ms", "", "12001us", "3ms"):                   Misses,
		fmt.Sprintf(file, "target: esp32c3", "12ms", ", min_period: 11ms", "12ms", "3ms"):    Misses,
		fmt.Sprintf(file, "target: esp32c3", "60Hz", "", "30Hz", "20ms"):                     Holds,
		fmt.Sprintf(file, "target: esp32c3", "60Hz", "", "30Hz", "18ms"):                     Misses,
		fmt.Sprintf(file, "target: esp32c3\nvariant: stock", "12ms", "", "12ms", "3ms"):      Holds,
		fmt.Sprintf(file, "style: callback\nworkers: 1", "12ms", "", "12ms", "3ms"):          Holds,
		fmt.Sprintf(file, "target: esp32s3", "12ms", ", priority: 3, core: 1", "6ms", "3ms"): Holds,
	} {
		if got := Analyse(planOf(t, text)); got.Verdict != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

// slottedSet fills slots at random up to a load, and gives each task a deadline that needs its slot. It returns
// the file with and without the offsets.
func slottedSet(random *rand.Rand) (with, without string) {
	type slot struct{ period, offset, length uint64 }
	periods := [][]uint64{{20}, {5, 10, 20, 40}, {10, 20, 50, 100}, {12, 18, 24, 36}}[random.IntN(4)]
	var slots []slot
	load, most := 0.0, 0.3+0.6*random.Float64()
	for range 3000 {
		s := slot{period: 1000 * periods[random.IntN(len(periods))], length: 400 + 50*random.Uint64N(50)}
		s.offset = 50 * random.Uint64N(s.period/50)
		overlaps := func(other slot) bool {
			common := units.GCD(s.period, other.period)
			gap := (s.offset + common - other.offset%common) % common
			return gap < other.length || gap+s.length > common
		}
		if load < most && len(slots) < 20 && !slices.ContainsFunc(slots, overlaps) {
			slots, load = append(slots, s), load+float64(s.length)/float64(s.period)
		}
	}
	for i, s := range slots {
		task := fmt.Sprintf("- {name: t%d, period: %dus, wcet: %dus, deadline: %dus", i, s.period, s.length-60, s.length)
		with, without = with+task+fmt.Sprintf(", offset: %dus}\n", s.offset), without+task+"}\n"
	}
	return "target: esp32c3\ntasks:\n" + with, "target: esp32c3\noffsets: auto\ntasks:\n" + without
}

func TestAutoOffsetsProveMostSlottedSets(t *testing.T) {
	const sets = 200
	random, found := rand.New(rand.NewPCG(8, 8)), 0
	for range sets {
		with, without := slottedSet(random)
		for strings.Count(with, "name") < 3 {
			with, without = slottedSet(random)
		}
		if Analyse(planOf(t, with)).Verdict != Holds || Analyse(planOf(t, strings.Replace(without, "auto", "given", 1))).Verdict == Holds {
			t.Fatalf("this set is not proved, or needs no offsets:\n%s", with)
		}
		if Analyse(planOf(t, without)).Verdict == Holds {
			found++
		}
	}
	if t.Logf("%d of %d sets are proved", found, sets); found < sets*95/100 {
		t.Fail()
	}
}

func TestAutoOffsetsChangeOnlyWhatHelps(t *testing.T) {
	const file = "target: esp32c3\noffsets: auto\nvariant: %s\ntasks:\n- {name: a, period: 12ms, wcet: 1500us, deadline: %s}\n" +
		"- {name: b, period: 12ms, offset: 0, wcet: 1500us, deadline: 1900us}\n- {name: log, period: 1s, wcet: 30ms}"
	for text, want := range map[string][]uint64{
		fmt.Sprintf(file, "auto", "1900us"):     {2000, 0, 0},
		fmt.Sprintf(file, "stock", "1900us"):    {2000, 0, 0},
		fmt.Sprintf(file, "const", "1900us"):    {2000, 0, 0},
		fmt.Sprintf(file, "auto", "6ms"):        {0, 0, 0},
		fmt.Sprintf(file, "direct", "1500.5us"): {0, 0, 0},
	} {
		if got := planOf(t, text).Set.Offsets(); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
