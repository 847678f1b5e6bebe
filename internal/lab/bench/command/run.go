package command

import (
	"errors"
	"fmt"
	"io"
	"time"

	"chronosgen/internal/lab/emulator"
)

// A firmwareError is the firmware's failure, as opposed to a wrong command line.
type firmwareError struct{ error }

// runFirmware prints the console of an ELF as it runs. After esp_restart() the chip boots again.
func runFirmware(path string, span time.Duration, console io.Writer) error {
	const step = 50 * time.Millisecond
	m, err := emulator.Load(path)
	for printed := 0; err == nil && m.Now() < span; {
		failure := m.Run(min(span, m.Now()+step))
		text := m.Console()
		if _, err := io.WriteString(console, text[printed:]); err != nil {
			return err
		}
		printed = len(text)

		var reset *emulator.Reset
		if errors.As(failure, &reset) && reset.Cause == emulator.Restarted {
			span, printed = span-m.Now(), 0
			m, err = m.Reboot()
		} else if failure != nil {
			return firmwareError{fmt.Errorf("%s stopped %w", path, failure)}
		}
	}
	return err
}
