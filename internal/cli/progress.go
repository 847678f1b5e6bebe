package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// A ProgressLine is one line of a terminal, kept up to date. Anywhere else it shows nothing.
type ProgressLine struct {
	terminal io.Writer
	width    int
}

// NewProgressLine returns a line that is yet to be shown.
func NewProgressLine(w io.Writer) *ProgressLine {
	if file, ok := w.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			return &ProgressLine{terminal: w}
		}
	}
	return &ProgressLine{}
}

// Show replaces the text, and reports whether there is a terminal to show it on.
func (l *ProgressLine) Show(text string) bool {
	if l.terminal == nil {
		return false
	}
	// Spaces wipe the old text, since not every Windows console knows escape codes.
	_, _ = fmt.Fprintf(l.terminal, "\r%s\r%s", strings.Repeat(" ", l.width), text)
	l.width = len(text)
	return true
}

// Clear makes room for other output.
func (l *ProgressLine) Clear() {
	if l.width > 0 {
		l.Show("")
	}
}
