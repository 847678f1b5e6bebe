package taskset

import (
	"fmt"
	"strings"
	"testing"
)

func markdownOf(header string, rows ...string) string {
	return "|" + header + "|\n" + strings.Repeat("|-", strings.Count(header, "|")+1) + "|\n|" + strings.Join(rows, "|\n|") + "|\n"
}

func TestTitlesWithSymbolsAndStars(t *testing.T) {
	for _, header := range []string{
		"Task|Period T (us)|WCET C (us)|Deadline D (us)|Priority P",
		"Task|Period $T_i$ [us]|Execution time, Cᵢ (us)|$D_{i}$ (us)|Prio",
		"Task|Period (T, us)|WCET (C) [us]|Deadline (D; us)|Priority",
		"**Task **|** Period** (us)|**WCET (us) **|*Deadline * (us)|**Priority **",
		"Task|Period (us)|WCET (us)|Deadline (us)|**Priority **",
	} {
		if got := brief(mustParse(t, "t.md", markdownOf(header, "a|900|20|800|7"), nil)); got != "a 900 800 20 7 -1" {
			t.Errorf("%s: got %s", header, got)
		}
	}
	if _, err := Parse("t.md", []byte(markdownOf("Task|Period h", "a|1")), nil); err == nil {
		t.Error("a letter that is no symbol of the period was dropped")
	}
}

func TestLooseTitlesChangeNoOtherTableThatWasRead(t *testing.T) {
	for _, file := range []string{
		"name,period,**Priority **,Deadline D (ms)\na,10,7,5",
		markdownOf("Task|Period|Deadline D (ms)", "a|10|5"),
		markdownOf("Task|Period|**Priority **|**Function **", "a|10|HIGH|reads it"),
		markdownOf("Task|Period|**Priority **|Prio", "a|10|7|2"),
		markdownOf("Task|Period T", "b|5") + "\n" + markdownOf("Thread|Interval", "a|10"),
	} {
		if set := mustParse(t, "t", file, nil); brief(set) != "a 10000 10000 0 2 -1" || set.Warnings == nil {
			t.Errorf("%q: got %s and %q", file, brief(set), set.Warnings)
		}
	}
	if set := mustParse(t, "t", markdownOf("Task|Period T", "a|5")+"\n"+markdownOf("Task|Period T", "b|5"), nil); set.Doubts == nil {
		t.Error("a second table with a symbol in its title raises no doubt")
	}
}

func TestWordsBeforeATime(t *testing.T) {
	const read, rough, refused = "a 10000 10000 2000 2 -1 false", "a 10000 10000 2000 2 -1 true", ""
	for cells, want := range map[string]string{
		"Every 10 ms|≤ 2 ms": read, "every ~10ms|<2ms": read, "≈100 Hz|at most 2 ms": read, "**10 ms **|<= 2ms (measured)": read,
		"10ms|~2 ms": rough, "10ms|approx. 2 ms": rough,
		"10ms|> 2 ms": refused, "10ms|≥ 2 ms": refused, "10ms|every 2 ms": refused, "≤ 100 Hz|2ms": refused, "10ms|1~2 ms": refused, "every 2nd frame|2ms": refused,
	} {
		got := refused
		if set, err := Parse("t.md", []byte(markdownOf("Task|Period|WCET", "a|"+cells)), nil); err == nil {
			got = fmt.Sprint(brief(set), " ", set.Doubts != nil)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", cells, got, want)
		}
	}
}

func TestOnlyARowOfTotalsIsSkipped(t *testing.T) {
	for row, isTotal := range map[string]bool{
		"|**Total CPU**||||20%": true, "|Sum:|—|2ms|-|": true, "Total|||2ms||20%": true, "|Σ||||0.2": true,
		"|Total power||2ms||": false, "|Total||2ms|5|": false, "|Totaliser||||": false, "|Sum|on demand|||": false, "Total|b||||": false,
	} {
		set, err := Parse("t.md", []byte(markdownOf("#|Task|Period|WCET|Priority|Load", "1|a|10ms|2ms|3|20%", row)), nil)
		if (err == nil) != isTotal || isTotal && (len(set.Tasks) != 1 || !strings.Contains(strings.Join(set.Warnings, "\n"), "a row of totals")) {
			t.Errorf("%s: got %+v, %v", row, set, err)
		}
	}
}

func TestJSONTakesTheTitlesOfATable(t *testing.T) {
	for _, file := range []string{
		`{"length": 9, "tasks": [{"name": "a", "C": 1, "T": 9, "D": 7, "tags": ["x"]}]}`,
		`{"tasks": [{"task": "a", "period_us": 9000, "execution_time": 1, "deadline": 7, "core": null}]}`,
	} {
		if set := mustParse(t, "t.json", file, map[string]string{"unit": "ms"}); brief(set) != "a 9000 7000 1000 2 -1" || set.Doubts != nil {
			t.Errorf("%s: got %+v", file, set)
		}
	}
	if set := mustParse(t, "t.json", `{"tasks": [{"name": "a", "T": 9}], "interrupts": [1]}`, nil); set.Doubts == nil {
		t.Error("a list that is ignored raises no doubt")
	}
	for file, want := range map[string]string{
		`{"length": 9, "tasks": [{"name": "a", "period": 9}]}`:       `t.json:1:2: unknown key "length"`,
		`{"targt": "esp32", "tasks": [{"name": "a", "T": 9}]}`:       `t.json:1:2: unknown key "targt"`,
		"// tasks\n" + `{"tasks": [{"name": "a", "T": 9}]}`:          "t.json:1:1: a comment begins here with //",
		`{"tasks": [{"name": "\" // a", "T": 9, /* ms */ "D": 1}]}`:  "t.json:1:40: a comment begins here with /*",
		`{"tasks": [{"name": "a // b", "period": 9, "dedline": 1}]}`: `t.json:1:44: unknown key "dedline"`,
	} {
		if _, err := Parse("t.json", []byte(file), nil); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got %v", file, err)
		}
	}
}

func TestTheSuggestedFlagsGiveTheRightOrder(t *testing.T) {
	const rising, falling = "name,period,wcet,priority\na,5,1,1\nb,50,1,2", "name,period,wcet,priority\na,5,1,2\nb,50,1,1"
	for _, c := range []struct{ file, mode, want string }{
		{rising, "", "use --unit ms --priorities smaller-first"},
		{"1 = highest\n" + falling, "", "use --unit ms --priorities smaller-first"},
		{rising, "given", "use --unit ms"},
		{falling, "", "use --unit ms"},
	} {
		flags := map[string]string{}
		if c.mode != "" {
			flags["priorities"] = c.mode
		}
		if _, err := Parse("t.csv", []byte(c.file), flags); err == nil || !strings.HasSuffix(err.Error(), c.want) {
			t.Errorf("%q: got %v", c.file, err)
		}
	}
}
