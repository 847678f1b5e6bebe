package taskset

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"chronosgen/taskset/internal/keys"

	"github.com/google/go-cmp/cmp"
)

var placePrefix = regexp.MustCompile(`^(:[1-9]\d*:[1-9]\d*)?: \S`)

// checkMessages holds errors and warnings to their form: placed, short, and safe for a terminal.
func checkMessages(t *testing.T, file string, lines []string) {
	t.Helper()
	const longest = 2000 // two echoes, each character of which may take an escape of ten
	for _, line := range lines {
		rest, named := strings.CutPrefix(line, file)
		if !named || !placePrefix.MatchString(rest) || len(line) > longest || !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) {
			t.Fatalf("bad message of %d bytes: %.300q", len(line), line)
		}
	}
}

// checkParse holds any input to this: good messages, or else tasks that are fit to generate from.
func checkParse(t *testing.T, file string, data []byte) {
	set, err := Parse(file, data, nil)
	if err != nil {
		checkMessages(t, file, strings.Split(err.Error(), "\n"))
		return
	}
	if set == nil || len(set.Tasks) == 0 {
		t.Fatal("neither tasks nor an error")
	}
	checkMessages(t, file, append(set.Warnings, set.RoundingWarnings...))
	ids := map[string]bool{}
	for _, task := range set.Tasks {
		id := strings.ToUpper(task.ID)
		if task.Name == "" || !utf8.ValidString(task.Name) || ids[id] || !cIdentifier.MatchString(id) || !cIdentifier.MatchString(task.Function) ||
			task.Period < 1 || task.Period > keys.MaxTime || task.Deadline < 1 || task.ExactPeriod == nil ||
			task.Priority < 0 || task.Priority > highestGiven || task.Stack < minStack {
			t.Fatalf("unfit task %+v", task)
		}
		ids[id] = true
	}
}

// checkImport holds any input to this: a table that can be read can be imported, and no import is unreadable.
func checkImport(t *testing.T, file string, data []byte) {
	_, _, err := Import(file, data, nil, nil)
	if _, unread := Parse(file, data, nil); err != nil && (unread == nil || !errors.As(err, new(fileError))) {
		t.Fatal(err)
	}
}

func fuzzFormat(f *testing.F, file string) {
	for _, c := range savedForms {
		f.Add([]byte(c.text))
	}
	for _, c := range refusedForms {
		f.Add([]byte(c[1]))
	}
	f.Add([]byte(fullCSV(2)))
	f.Add([]byte(fullYAML(2)))
	f.Add([]byte("# Tasks\n\n| # | Task | Period (us) | Priority |\n|-|-|-:|-|\n| 1 | `a` | **10 ms** (fixed) | high (3) |\n| 2 | b | 5 |\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		checkParse(t, file, data)
		checkImport(t, file, data)
	})
}

func FuzzCSV(f *testing.F)       { fuzzFormat(f, "t.csv") }
func FuzzYAML(f *testing.F)      { fuzzFormat(f, "t.yaml") }
func FuzzMarkdown(f *testing.F)  { fuzzFormat(f, "t.md") }
func FuzzByContent(f *testing.F) { fuzzFormat(f, "t.txt") }

// FuzzLocales writes two periods as a spreadsheet would in some locale. The file may be refused as
// ambiguous, but may never give other periods.
func FuzzLocales(f *testing.F) {
	locales := []struct{ separator, decimal, group string }{
		{",", ".", ""}, {",", ".", ","}, {"\t", ".", ","}, {";", ".", "'"},
		{";", ",", ""}, {";", ",", "."}, {"\t", ",", "."}, {";", ",", "\u202f"},
	}
	for locale := range locales {
		for _, us := range []uint32{1000, 2500, 125, 33_333, 1_000_000, 2_500_000, 1_234_567_890} {
			f.Add(uint8(locale), us, uint32(10_000), true)
			f.Add(uint8(locale), us, uint32(500), false)
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, first, second uint32, threeDecimals bool) {
		locale := locales[int(choice)%len(locales)]
		want := []uint64{uint64(max(first, 1)), uint64(max(second, 1))}
		text := "name" + locale.separator + "period\n"
		for i, us := range want {
			whole, fraction, _ := strings.Cut(big.NewRat(int64(us), 1000).FloatString(3), ".")
			for end := len(whole) - 3; end > 0; end -= 3 {
				whole = whole[:end] + locale.group + whole[end:]
			}
			if !threeDecimals {
				fraction = strings.TrimRight(fraction, "0")
			}
			text += fmt.Sprintf("t%d%s\"%s\"\n", i, locale.separator, strings.TrimSuffix(whole+locale.decimal+fraction, locale.decimal))
		}
		set, err := Parse("t.csv", []byte(text), nil)
		if err != nil {
			if !strings.Contains(err.Error(), "is ambiguous") {
				t.Fatalf("%q: %v", text, err)
			}
			return
		}
		if got := periods(set); !cmp.Equal(got, want) {
			t.Fatalf("%q: got %v, want %v", text, got, want)
		}
	})
}
