package taskset

import (
	"cmp"
	"slices"

	"chronosgen/taskset/internal/source"
)

// ranked returns the tasks whose rows give a priority, by rising deadline.
func ranked(tasks []Task, rows []source.Row) []Task {
	var found []Task
	for i, task := range tasks {
		if _, given := rows[i].Values["priority"]; given && task.Deadline > 0 {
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

// runsAgainstDeadlines asks for more than a bare majority, since real systems put some slow tasks high on purpose.
func runsAgainstDeadlines(byDeadline []Task) bool {
	with, against := agreement(byDeadline)
	return 2*against > 3*with
}

// checkOrder warns of priorities that are probably not what the file's author meant.
func checkOrder(log *source.Log, tasks []Task, doc *source.Document, mode string) {
	rows := doc.Tasks
	byDeadline := ranked(tasks, rows)
	if mode == "deadline" || len(byDeadline) == 0 {
		return
	}
	rowOf := func(task Task) source.Row {
		return rows[slices.IndexFunc(tasks, func(other Task) bool { return other.ID == task.ID })]
	}
	first, opposite := "smallest", "smaller-first"
	if mode == opposite {
		first, opposite = "largest", "larger-first"
	}
	if note := noteAgainstOrder(tasks, doc, mode); note != nil {
		log.Warnf(note.At, "%q seems to say that the %s number is the most urgent, but the priorities are read the other way; use --priorities %s", note.Text, first, opposite)
		// Naming the usual order is how a user overrules a caption.
		if mode != "larger-first" {
			log.Doubt("the priorities seem to be read the wrong way round")
		}
	} else if runsAgainstDeadlines(byDeadline) {
		urgent, slow := inversion(byDeadline)
		log.Warnf(rowOf(urgent).Values["priority"].At, "the priorities run against the deadlines: %q is below %q, whose deadline is longer; if the %s number is the most urgent, use --priorities %s",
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
		if _, given := rows[i].Values["priority"]; !given && shorter > 0 && lowest[shorter-1].Priority < task.Priority {
			outranked := lowest[shorter-1]
			log.Notef(rows[i].At, "%q has no priority and gets %d, above the %d of %q, whose deadline is shorter; give it one, or use --priorities larger-first to keep such tasks below",
				task.Name, task.Priority, outranked.Priority, outranked.Name)
		}
	}
}

// noteAgainstOrder finds words in or beside a table that contradict the order in which its priorities were read.
func noteAgainstOrder(tasks []Task, doc *source.Document, mode string) *source.Value {
	rows := doc.Tasks
	byPriority := func(a, b Task) int { return cmp.Compare(a.Priority, b.Priority) }
	given := ranked(tasks, rows)
	if given == nil {
		return nil
	}
	lowest, highest := slices.MinFunc(given, byPriority).Priority, slices.MaxFunc(given, byPriority).Priority
	if lowest == highest {
		return nil
	}
	for i, r := range rows {
		cell := r.Values["priority"]
		if remark := source.Keyword(cell.Remark); remark == "highest" && tasks[i].Priority == lowest || remark == "lowest" && tasks[i].Priority == highest {
			return &source.Value{Text: cell.Text + " (" + cell.Remark + ")", At: cell.At}
		}
	}
	if mode != "smaller-first" {
		return doc.SmallerFirstNote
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
