package table

import (
	"regexp"
	"strings"

	"chronosgen/internal/units"
	"chronosgen/taskset/internal/source"
)

const seemsToGive = "an ignored column seems to give the "

var (
	// The digits of I2C and JIRA-12 are part of a word.
	positiveNumber = regexp.MustCompile(`(?:\A-?|[^\pL0-9.,-]-?)[0.,]*[1-9]|[0-9]-[1-9]`)
	date           = regexp.MustCompile(`\A[0-9]+[-/.][0-9]+[-/.][0-9]+\z`)
)

func mayBeTime(text string) bool {
	text = source.Plain(text)
	return positiveNumber.MatchString(text) && !date.MatchString(text)
}

// CheckIgnored doubts the verdict where a row's ignored cells may ask for more than was read from it. The
// times are those that were read, in microseconds by key.
func CheckIgnored(log *source.Log, row source.Row, times map[string]uint64) {
	for _, cell := range row.Ignored {
		if _, bearsOnVerdict := times[cell.MayMean]; bearsOnVerdict && mayBeTime(cell.Text) && !isCovered(cell, row, times) {
			log.Doubt(seemsToGive + cell.MayMean)
		}
	}
}

// isCovered holds only where the cell surely asks no more than the task as it was read.
func isCovered(cell source.IgnoredCell, row source.Row, times map[string]uint64) bool {
	read, given := row.Values[cell.MayMean]
	if !given && cell.MayMean == "deadline" {
		read = row.Values["period"]
	}
	if cell.Text == read.Text && cell.Unit == read.Unit {
		return true
	}
	us := roughMicroseconds(cell.Text, cell.Unit)
	if share, ok := units.Parse(cell.Text, cell.Unit); ok && share.Unit == "%" {
		us = units.Float(share.Value) / 100 * float64(times["period"])
	}
	switch {
	case us == 0 || strings.Contains(cell.Text, ","): // which may be a decimal mark, or group thousands
		return false
	case cell.MayMean == "deadline":
		return us >= float64(times["deadline"])
	}
	return us <= float64(times[cell.MayMean])
}
