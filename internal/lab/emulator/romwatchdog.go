package emulator

// watchdogFunctions are ESP-IDF's hal/wdt_hal.h, which the esp32s3 has in ROM. A context holds which
// watchdog it is for, and the address of that one's registers. The RTC's watchdog is not modelled.
func watchdogFunctions() map[string]standIn {
	const rtcWatchdog, firstGroupsWatchdog = 0, 1
	onGroup := func(fn func(m *Machine, group uint32)) standIn {
		return func(m *Machine) uint64 {
			if m.Word(m.Arg(0)) != rtcWatchdog {
				fn(m, m.Word(m.Arg(0)+4))
			}
			return 0
		}
	}
	feed := func(m *Machine, group uint32) { m.SetWord(group+watchdogFeed, 1) }
	interrupt := func(m *Machine) uint32 { return 1 << m.chip.timersPerGroup }
	setUp := onGroup(func(m *Machine, group uint32) {
		m.SetWord(group+watchdogProtect, watchdogKey)
		m.SetWord(group+watchdogConfig, 0)
		m.SetWord(group+groupIntClear, interrupt(m))
		m.setBits(group+groupIntEnable, interrupt(m), m.Arg(3)&1*interrupt(m))
		m.SetWord(group+watchdogPrescaler, m.Arg(2)<<16)
		m.SetWord(group+watchdogProtect, 0)
	})
	return map[string]standIn{
		"wdt_hal_init": func(m *Machine) uint64 {
			m.SetWord(m.Arg(0), m.Arg(1))
			m.SetWord(m.Arg(0)+4, m.chip.groups[(m.Arg(1)-firstGroupsWatchdog)%2].base)
			return setUp(m)
		},
		"wdt_hal_deinit": onGroup(func(m *Machine, group uint32) {
			m.SetWord(group+watchdogProtect, watchdogKey)
			m.setBits(group+watchdogConfig, watchdogOn, 0)
			m.setBits(group+groupIntEnable, interrupt(m), 0)
			m.SetWord(group+watchdogProtect, 0)
		}),
		"wdt_hal_config_stage": onGroup(func(m *Machine, group uint32) {
			stage := m.Arg(1) % watchdogStages
			m.setBits(group+watchdogConfig, 3<<actionShift(stage), m.Arg(3)<<actionShift(stage))
			m.SetWord(group+watchdogTimeouts+4*stage, m.Arg(2))
		}),
		"wdt_hal_write_protect_disable": onGroup(func(m *Machine, group uint32) { m.SetWord(group+watchdogProtect, watchdogKey) }),
		"wdt_hal_write_protect_enable":  onGroup(func(m *Machine, group uint32) { m.SetWord(group+watchdogProtect, 0) }),
		"wdt_hal_feed":                  onGroup(feed),
		"wdt_hal_enable": onGroup(func(m *Machine, group uint32) {
			feed(m, group)
			m.setBits(group+watchdogConfig, watchdogOn, watchdogOn)
		}),
		"wdt_hal_disable": onGroup(func(m *Machine, group uint32) { m.setBits(group+watchdogConfig, watchdogOn, 0) }),
		"wdt_hal_handle_intr": onGroup(func(m *Machine, group uint32) {
			feed(m, group)
			m.SetWord(group+groupIntClear, interrupt(m))
		}),
		"wdt_hal_is_enabled": func(m *Machine) uint64 {
			return oneIf(m.Word(m.Arg(0)) != rtcWatchdog && m.Word(m.Word(m.Arg(0)+4)+watchdogConfig)&watchdogOn != 0)
		},
		"wdt_hal_set_flashboot_en": constant(0),
	}
}

func (m *Machine) setBits(addr, mask, value uint32) { m.SetWord(addr, m.Word(addr)&^mask|value&mask) }
