package taskset

import (
	"regexp"
	"strings"

	"chronosgen/internal/units"
)

// An overlookedCell is in a column that has an overlookedKey.
type overlookedCell struct {
	key string
	value
}

var (
	// The digits of I2C and JIRA-12 are part of a word.
	positiveNumber = regexp.MustCompile(`(?:\A-?|[^\pL0-9.,-]-?)[0.,]*[1-9]|[0-9]-[1-9]`)
	date           = regexp.MustCompile(`\A[0-9]+[-/.][0-9]+[-/.][0-9]+\z`)
)

func mayBeTime(text string) bool {
	text = plain(text)
	return positiveNumber.MatchString(text) && !date.MatchString(text)
}

// isCoveredBy holds only where the cell surely asks no more than the task as it was read.
func (cell overlookedCell) isCoveredBy(task Task, r row) bool {
	read, given := r.values[cell.key]
	if !given && cell.key == "deadline" {
		read = r.values["period"]
	}
	if cell.text == read.text && cell.unit == read.unit {
		return true
	}
	us := roughMicroseconds(cell.text, cell.unit)
	if share, ok := units.Parse(cell.text, cell.unit); ok && share.Unit == "%" {
		us = units.Float(share.Value) / 100 * float64(task.Period)
	}
	switch {
	case us == 0 || strings.Contains(cell.text, ","): // which may be a decimal mark, or group thousands
		return false
	case cell.key == "deadline":
		return us >= float64(task.Deadline)
	case cell.key == "wcet":
		return us <= float64(task.WCET)
	}
	return us <= float64(task.Blocking)
}

func (p *parser) checkOverlooked(task Task, r row) {
	for _, cell := range r.overlooked {
		if mayBeTime(cell.text) && !cell.isCoveredBy(task, r) {
			p.doubt("an ignored column seems to give the " + cell.key)
		}
	}
}
