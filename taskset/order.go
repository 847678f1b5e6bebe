package taskset

import (
	"cmp"
	"regexp"
	"slices"
)

// ranked returns the tasks whose rows give a priority, by rising deadline.
func ranked(tasks []Task, rows []row) []Task {
	var found []Task
	for i, task := range tasks {
		if _, given := rows[i].values["priority"]; given && task.Deadline > 0 {
			found = append(found, task)
		}
	}
	slices.SortStableFunc(found, func(a, b Task) int { return cmp.Compare(a.Deadline, b.Deadline) })
	return found
}

// agreement counts the pairs of tasks in which the shorter deadline has the higher priority, and the lower.
func agreement(byDeadline []Task) (with, against int) {
	var shorter [highestGiven + 1]int
	counted := 0
	for _, task := range byDeadline {
		for ; byDeadline[counted].Deadline < task.Deadline; counted++ {
			shorter[byDeadline[counted].Priority]++
		}
		for priority, count := range shorter {
			if priority > task.Priority {
				with += count
			} else if priority < task.Priority {
				against += count
			}
		}
	}
	return with, against
}

// checkOrder warns of priorities that are probably not what the file's author meant.
func (p *parser) checkOrder(tasks []Task, rows []row, mode string) {
	byDeadline := ranked(tasks, rows)
	if mode == "deadline" || len(byDeadline) == 0 {
		return
	}
	rowOf := func(task Task) row {
		return rows[slices.IndexFunc(tasks, func(other Task) bool { return other.ID == task.ID })]
	}
	first, opposite := "smallest", "smaller-first"
	if mode == opposite {
		first, opposite = "largest", "larger-first"
	}
	// Real systems put some slow tasks high on purpose, so a bare majority says nothing.
	with, against := agreement(byDeadline)
	if note := p.noteAgainstOrder(tasks, rows, mode); note != nil {
		p.warnf(note.at, "%q seems to say that the %s number is the most urgent, but the priorities are read the other way; use --priorities %s", note.text, first, opposite)
		// Naming the usual order is how a user overrules a caption.
		if mode != "larger-first" {
			p.doubt("the priorities seem to be read the wrong way round")
		}
	} else if 2*against > 3*with {
		urgent, slow := inversion(byDeadline)
		p.warnf(rowOf(urgent).values["priority"].at, "the priorities run against the deadlines: %q is below %q, whose deadline is longer; if the %s number is the most urgent, use --priorities %s",
			urgent.Name, slow.Name, first, opposite)
	}

	// lowest[i] is the task of the lowest priority among the first i+1.
	lowest := slices.Clone(byDeadline)
	for i := 1; i < len(lowest); i++ {
		if lowest[i-1].Priority <= lowest[i].Priority {
			lowest[i] = lowest[i-1]
		}
	}
	for i, task := range tasks {
		shorter, _ := slices.BinarySearchFunc(byDeadline, task.Deadline, func(other Task, deadline uint64) int { return cmp.Compare(other.Deadline, deadline) })
		if _, given := rows[i].values["priority"]; !given && shorter > 0 && lowest[shorter-1].Priority < task.Priority {
			outranked := lowest[shorter-1]
			p.warnf(rows[i].at, "%q has no priority and gets %d, above the %d of %q, whose deadline is shorter; give it one, or use --priorities larger-first to keep such tasks below",
				task.Name, task.Priority, outranked.Priority, outranked.Name)
		}
	}
}

const equals = `\s*(?:=|:|is|are|means?|being)\s*`

var (
	smallerFirstInWords = regexp.MustCompile(`(?i)` +
		`(?:\b[01]|\b(?:low|small)(?:er|est)?(?:(?: priority)? (?:numbers?|values?))?)` + equals + `(?:the |a )?(?:high|top\b|(?:more|most) (?:urgent|important))\w*` +
		`|\b[01] \(?highest|\b(?:highest|top)(?: priority)?` + equals + `[01]\b`)
	// aboutPriorities tells `1: highest` from `Table 1: High-rate tasks`.
	aboutPriorities = regexp.MustCompile(`(?i)\bprio|urgent|important|highest(?:[^-]|\z)|\A\W*[01] ?=`)
)

// noteAgainstOrder finds words in or beside a table that contradict the order in which its priorities were read.
func (p *parser) noteAgainstOrder(tasks []Task, rows []row, mode string) *value {
	byPriority := func(a, b Task) int { return cmp.Compare(a.Priority, b.Priority) }
	given := ranked(tasks, rows)
	lowest, highest := slices.MinFunc(given, byPriority).Priority, slices.MaxFunc(given, byPriority).Priority
	if lowest == highest {
		return nil
	}
	isLargerFirst := mode != "smaller-first"
	for i, r := range rows {
		cell := r.values["priority"]
		if remark := keyword(cell.remark); remark == "highest" && tasks[i].Priority == lowest || remark == "lowest" && tasks[i].Priority == highest {
			return &value{text: cell.text + " (" + cell.remark + ")", at: cell.at}
		}
		if isLargerFirst && smallerFirstInWords.MatchString(cell.unit) {
			return &value{text: cell.column, at: cell.at}
		}
	}
	if isLargerFirst {
		return p.smallerFirstNote
	}
	return nil
}

// inversion finds the most urgent task that is below one with a longer deadline, and the highest of those.
func inversion(byDeadline []Task) (urgent, slow Task) {
	var highest Task
	later := len(byDeadline)
	for _, task := range slices.Backward(byDeadline) {
		for ; byDeadline[later-1].Deadline > task.Deadline; later-- {
			if byDeadline[later-1].Priority > highest.Priority {
				highest = byDeadline[later-1]
			}
		}
		if task.Priority < highest.Priority {
			urgent, slow = task, highest
		}
	}
	return urgent, slow
}
