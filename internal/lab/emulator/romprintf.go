package emulator

import (
	"fmt"
	"regexp"
)

var conversion = regexp.MustCompile(`%([-0]?\d*)(l*)z?([a-zX%])`)

func (m *Machine) printf() uint64 {
	index := 0
	next := func() uint32 { index++; return m.Arg(index) }
	text := conversion.ReplaceAllStringFunc(m.Text(m.Arg(0)), func(spec string) string {
		parts := conversion.FindStringSubmatch(spec)
		width, verb := "%"+parts[1], parts[3]
		if verb == "%" {
			return verb
		}
		value := uint64(next())
		signed := int64(int32(value))
		if parts[2] == "ll" {
			if index%2 == 1 { // a 64-bit argument starts at an even register
				value = uint64(next())
			}
			value |= uint64(next()) << 32
			signed = int64(value)
		}
		switch verb {
		case "s":
			return fmt.Sprintf(width+"s", m.Text(uint32(value)))
		case "d", "i":
			return fmt.Sprintf(width+"d", signed)
		case "u":
			verb = "d"
		case "p":
			verb = "#x"
		}
		return fmt.Sprintf(width+verb, value)
	})
	m.console.WriteString(text)
	return uint64(len(text))
}
