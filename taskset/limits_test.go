package taskset

import (
	"flag"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"chronosgen/internal/lab/testenv"
	"chronosgen/taskset/internal/source"
)

var saveDir = flag.String("save", "", "write the files of TestOversizedInputIsRefusedCheaply to this `folder`, to measure the binary on")

// filled repeats a piece between a head and a tail, up to the largest file.
func filled(head, piece, tail string) func() string {
	return func() string {
		return head + strings.Repeat(piece, (MaxFileSize-len(head)-len(tail))/len(piece)) + tail
	}
}

// numbered repeats a format, which may use the count as %[1]d and the next count as %[2]d.
func numbered(head, format string, n int, tail string) func() string {
	return func() string {
		var text strings.Builder
		for i := range n {
			fmt.Fprintf(&text, format+"%.0[3]s", i, i+1, "")
		}
		return head + text.String() + tail
	}
}

// underTheMarks is as many marks as get past the count, and so is the most that the library builds.
const underTheMarks = 200_000 - 10

type oversizedFile struct {
	name, want string
	text       func() string
}

var oversized = []oversizedFile{
	{"bytes.csv", "limit of 8 MiB", func() string { return strings.Repeat(" ", MaxFileSize+1) }},
	{"rows.csv", ":10002:1: there are more tasks than the limit of 10000", filled("name,period\n", "a,1\n", "")},
	{"wide-header.csv", ":1:1: this row has more columns than the limit of 1000", filled("name,period", ",x", "")},
	{"wide-row.csv", ":3:1: this row has more columns than the limit of 1000", filled("name,period\na,1\nb,1", ",", "")},
	{"wide-titles.csv", "the header has no name column", filled("", strings.Repeat("ab c,;", 999)+"\n", "")},
	{"huge-cell.csv", ":2:1: name \"ééé", filled("name,period\n", "é", ",1")},
	{"huge-title.csv", "the header has no period column", filled("name,", "x", "\na,1")},
	{"open-quote.csv", ":2:1: not valid CSV", filled("name,period\n\"", "a,1\n", "")},
	{"bad-rows.csv", "and at least 989 more", numbered("name,period\n", "a%[1]d,fast\n", source.MaxTasks, "")},

	{"bytes.md", "limit of 1 MiB", filled("a|b\n-|-\n", "a|1\n", "")},
	{"short-rows.md", "more cells than the limit", numbered(strings.Repeat("|a", 900)+"\n"+strings.Repeat("|-", 900)+"\n", "%[1]d\n", 1000, "")},
	{"nested.md", ":4:1: lists and quotes are nested", func() string { return "a|b\n-|-\n\n" + strings.Repeat("- ", 100_000) }},

	{"tasks.yaml", ":10002:3: there are more tasks than the limit of 10000", numbered("tasks:\n", "- {name: a%[1]d, period: 1}\n", 2*source.MaxTasks, "")},
	{"tiny-nodes.yaml", "comments than the limit of 200000", filled("tasks: [", "a,", "]")},
	{"tiny-items.yaml", "comments than the limit of 200000", filled("", "-\n", "")},
	{"nodes-after-a-false-comment.yaml", "comments than the limit of 200000", filled("tasks: [\"\n#\",", "a,", "]")},
	{"nodes-after-a-rare-line-break.yaml", "comments than the limit of 200000", filled("tasks: [ #\u2028", "a,", "]")},
	{"staggered-comments.yaml", "comments than the limit of 200000", filled("a:\n   b:\n", "#\n #\n", "")},
	{"most-nodes.yaml", "unknown key", numbered("{", "&a%[1]d k,", underTheMarks, "}")},
	{"deep-brackets.yaml", "comments than the limit of 200000", filled("", "[", "")},
	{"deep-flow.yaml", "deeper than the limit of 100 levels", func() string { return strings.Repeat("[", 200_000) }},
	{"deep-block.yaml", ":1:201: this is nested deeper than the limit of 100 levels", func() string { return strings.Repeat("- ", 9000) }},
	{"alias-bomb.yaml", "aliases expand the file past the limit", numbered("x-0: &a0 a\n", "x-%[2]d: &a%[2]d ["+strings.Repeat("*a%[1]d,", 9)+"]\n", 30, "tasks: *a30")},
	{"merge-bomb.yaml", "aliases expand the file past the limit", numbered("tasks:\n- &a0 {name: a}\n", "- &a%[2]d {<<: [*a%[1]d, *a%[1]d]}\n", 40, "")},
	{"merge-chain.yaml", "deeper than the limit of 100 levels", numbered("tasks:\n- &a0 {name: a}\n", "- &a%[2]d {<<: *a%[1]d}\n", 9000, "")},
	{"merge-cycle.yaml", ":2:11: this alias leads back to itself", func() string { return "tasks:\n- &a {<<: *a}" }},
	{"alias-text.yaml", "aliases expand the file past the limit", numbered("x-a: &a "+strings.Repeat("x", 1<<20)+"\ntasks:\n", "- {name: *a}\n", source.MaxTasks, "")},
	{"tag-prefix.yaml", ":1:1: a task file has no use for %TAG", numbered("%TAG ! "+strings.Repeat("x", 1<<20)+"\n---\n", "- !a b\n", 1000, "")},
	{"huge-key.yaml", "unknown key", filled("? ", "x", "")},
	{"huge-alias.yaml", ":1:8: not valid YAML: unknown anchor", filled("tasks: *", "x", "")},
	{"dates.yaml", "comments than the limit of 200000", numbered("", "- 2001-1-%[1]d\n", underTheMarks, "")},
	{"documents.yaml", "a second YAML document", numbered("", "---\n", underTheMarks, "")},
}

// slowToRefuse reach no other check than those above, and run only with -save.
var slowToRefuse = []oversizedFile{
	{"huge-cell-1252.csv", "in UTF-8, the file is larger", filled("name,period\n", "a\x80\x80\x80", ",1")},
	{"huge-number.csv", "longer than the limit of 1024 bytes", filled("name,period\na,", "1", "")},
	{"empty-rows.csv", "there are no tasks", filled("name,period\n", ",\n", "")},
	{"blank.txt", "there are no tasks", filled("", "\n", "")},
	{"most-comments.yaml", "unknown key", numbered("{", "k%[1]d,\n#\n", underTheMarks/2, "}")},
	{"most-dates.yaml", "more tasks than the limit", numbered("tasks: [", "2001-1-%[1]d,", underTheMarks/2, "]")},
	{"huge-name.yaml", "longer than the limit of 1024 bytes", filled("tasks:\n- period: 1\n  name: ", "x", "")},
	{"huge-number.yaml", "longer than the limit of 1024 bytes", filled("tasks:\n- name: a\n  period: ", "1", "")},
	{"most-date-keys.yaml", "unknown key", numbered("", "2001-1-%[1]d: 2001-1-%[1]d\n", underTheMarks/3, "")},
	{"most-keys.yaml", "unknown key", numbered("", "%[1]d.5e: %[1]d.5e\n", underTheMarks, "")},
	{"most-pairs.yaml", "more tasks than the limit", numbered("tasks: [", "&a%[1]d a: &b%[1]d b,", underTheMarks*2/3, "]")},
	{"only-comments.yaml", "there are no tasks", numbered("tasks:\n   []\n", "#\n #\n", underTheMarks/2, "")},
	{"bad-values.yaml", "and at least 989 more", func() string { return strings.ReplaceAll(fullYAML(source.MaxTasks), "core: 1", "core: 2") }},
}

// All that is allocated, garbage included, bounds the peak, and unlike the peak it is the same in every run.
func TestOversizedInputIsRefusedCheaply(t *testing.T) {
	files := oversized
	if *saveDir != "" {
		files = slices.Concat(oversized, slowToRefuse)
	}
	const budget = 200e6
	for _, c := range files {
		data := []byte(c.text())
		if *saveDir != "" {
			testenv.Write(t, filepath.Join(*saveDir, c.name), string(data))
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse(c.name, data, nil)
		runtime.ReadMemStats(&after)

		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %.300v, want %s", c.name, err, c.want)
			continue
		}
		checkMessages(t, c.name, strings.Split(err.Error(), "\n"))
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > budget {
			t.Errorf("%s: allocated %d MB", c.name, allocated/1e6)
		}
	}
}

func fullYAML(tasks int) string {
	return numbered("tasks:\n", "  - {name: task %[1]d, period: %[2]d.5ms, wcet: 300us, deadline: %[2]dms, priority: 10, stack: 4096, "+
		"core: 1, overrun: skip, tolerance: 1%%, id: t%[1]d, function: job_%[1]d} # a remark\n", tasks, "")()
}

func fullCSV(tasks int) string {
	return numbered("name,period,wcet,deadline,priority,stack,core,overrun,tolerance,id,function\n",
		"task %[1]d,%[2]d.5ms,300us,%[2]dms,10,4096,1,skip,1%%,t%[1]d,job_%[1]d\n", tasks, "")()
}

func TestFilesAtTheLimitsAreRead(t *testing.T) {
	for _, c := range []struct {
		name, text string
		tasks      int
	}{
		{"full.yaml", fullYAML(source.MaxTasks), source.MaxTasks},
		{"full.csv", fullCSV(source.MaxTasks), source.MaxTasks},
		{"merged.yaml", numbered("x-a: &a {period: 1, stack: 1024}\ntasks:\n", "- {<<: *a, name: a%[1]d}\n", source.MaxTasks, "")(), source.MaxTasks},
		{"comments.yaml", filled(fullYAML(1), "# - a: b, c\n", "")(), 1},
		{"notes.csv", filled("name,period,notes\na,1,\"", "x,", "\"")(), 1},
		{"columns.csv", "name,period" + strings.Repeat(",", source.MaxColumns-2) + "\n" + strings.Repeat("a", source.MaxValueBytes) + ",1", 1},
	} {
		if got := len(mustParse(t, c.name, c.text, nil).Tasks); got != c.tasks {
			t.Errorf("%s: got %d tasks, want %d", c.name, got, c.tasks)
		}
	}
}

func BenchmarkParse(b *testing.B) {
	for _, format := range []struct {
		name string
		text func(tasks int) string
	}{{"csv", fullCSV}, {"yaml", fullYAML}} {
		for _, tasks := range []int{100, 1000, 10_000} {
			b.Run(fmt.Sprintf("%s/%d", format.name, tasks), func(b *testing.B) {
				data := []byte(format.text(tasks))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Parse("t."+format.name, data, nil); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
