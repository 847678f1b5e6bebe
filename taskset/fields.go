package taskset

import (
	"chronosgen/taskset/internal/keys"
	"chronosgen/taskset/internal/source"
)

// These are the kinds of value that more than one key has.

const (
	// minStack is the least that ESP-IDF lets its own idle task have. A chip may need more.
	minStack = 768
	maxStack = 1 << 20
)

func stack(bytes *int, s *Settings) keys.Field {
	return keys.Bytes(bytes, minStack, maxStack).Then(func(r *keys.Reader, v source.Value) {
		if least := s.chip().MinStack; *bytes != 0 && *bytes < least {
			r.Notef(v.At, "a stack of %d bytes is raised to %d, the minimum for an empty job on the %s; add what the job itself needs", *bytes, least, s.Target)
			*bytes = least
		}
	})
}

func style(isCallback *bool) keys.Field { return keys.Either(isCallback, "loop", "callback") }

func wcet(us *uint64) keys.Field { return keys.Time(us, keys.RoundUp|keys.NeedsUnit) }

// identifier leaves the check to identify, which also makes one where the file gives none.
func identifier(name *string) keys.Field {
	return keys.Text(name).With(keys.Schema{"type": []string{"string"}, "pattern": cIdentifier.String()})
}

// coreNames are ESP-IDF's, and those of people's tables.
var coreNames = map[string]string{
	"either": "any", "none": "any", "unpinned": "any", "0/1": "any", "tskno_affinity": "any",
	"core 0": "0", "core0": "0", "pro_cpu": "0", "pro_cpu_num": "0", "core 1": "1", "core1": "1", "app_cpu": "1", "app_cpu_num": "1",
}

func core(number *int) keys.Field {
	field := keys.IntegerOr(number, 0, 1, "any", AnyCore).Spelt(func(name string) string {
		if source.IsPlaceholder(name) {
			return "any"
		}
		return coreNames[name]
	})
	field.Schema = keys.Schema{"enum": []any{0, 1, "any", "-", "tskNO_AFFINITY"}}
	return field
}
