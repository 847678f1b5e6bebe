package emulator

import (
	"maps"
	"strings"
)

// A standIn does the work of a mask-ROM function, and returns what goes in a0 and a1.
type standIn func(m *Machine) uint64

func constant(value uint64) standIn { return func(*Machine) uint64 { return value } }

// installROM finds each function by its symbol, since the ROM itself is not public.
func (m *Machine) installROM() {
	for _, table := range []map[string]standIn{chipFunctions(), libraryFunctions(), arithmeticFunctions()} {
		for name, fn := range table {
			if addr, linked := m.symbols.addresses[name]; linked && inROM(addr) {
				m.Replace(addr, func() uint64 { return fn(m) })
			}
		}
	}
	m.installROMData()
}

// installROMData fills in the two ROM structures that ESP-IDF reads at boot.
func (m *Machine) installROMData() {
	const (
		layout        = romDataStart
		reservedStart = 0x3fcdf060
		flashData     = reservedStart
	)
	if pointer, ok := m.symbols.addresses["ets_rom_layout_p"]; ok {
		m.cpu.Store(pointer, 4, layout)
		m.cpu.Store(layout+4, 4, reservedStart)
	}
	if pointer, ok := m.symbols.addresses["rom_spiflash_legacy_data"]; ok {
		m.cpu.Store(pointer, 4, flashData)
		// The chip's ID, and the sizes of the chip, a block, a sector and a page.
		for i, word := range []uint32{0xc84016, 4 << 20, 64 << 10, 4 << 10, 256} {
			m.cpu.Store(flashData+4*uint32(i), 4, word)
		}
	}
}

func chipFunctions() map[string]standIn {
	const powerOnReset = 1
	setRegister := func(address func(m *Machine) uint32, value func(m *Machine, old uint32) uint32) standIn {
		return func(m *Machine) uint64 {
			m.cpu.Store(address(m), 4, value(m, m.Word(address(m))))
			return 0
		}
	}
	at := func(offset uint32) func(*Machine) uint32 {
		return func(*Machine) uint32 { return interruptBase + offset }
	}
	cache := func(on bool) standIn { return func(m *Machine) uint64 { m.setCache(on); return 0 } }
	reset := func(m *Machine) uint64 { m.reset("a call to the ROM"); return 0 }
	ticksPerMicrosecond := uint32(80)

	functions := map[string]standIn{
		"esp_rom_get_reset_reason":      constant(powerOnReset),
		"esp_rom_regi2c_read_mask":      constant(1),
		"esp_rom_software_reset_cpu":    reset,
		"esp_rom_software_reset_system": reset,
		"esp_rom_get_cpu_ticks_per_us":  func(*Machine) uint64 { return uint64(ticksPerMicrosecond) },
		"esp_rom_set_cpu_ticks_per_us":  func(m *Machine) uint64 { ticksPerMicrosecond = m.Arg(0); return 0 },
		"esp_rom_uart_tx_one_char":      func(m *Machine) uint64 { m.console.WriteByte(byte(m.Arg(0))); return 0 },
		"esp_rom_printf":                (*Machine).printf,
		// Interrupts wait out the delay, so firmware under test should spin on a clock instead.
		"esp_rom_delay_us": func(m *Machine) uint64 {
			m.stall(cycle(m.Arg(0)) * cyclesPerMicrosecond)
			return 0
		},

		"Cache_Suspend_ICache": cache(false),
		"Cache_Disable_ICache": cache(false),
		"Cache_Resume_ICache":  cache(true),
		"Cache_Enable_ICache":  cache(true),

		"esp_rom_route_intr_matrix": setRegister(func(m *Machine) uint32 { return interruptBase + 4*m.Arg(1) },
			func(m *Machine, _ uint32) uint32 { return m.Arg(2) }),
		"esprv_intc_int_set_priority": setRegister(func(m *Machine) uint32 { return interruptBase + linePriority + 4*m.Arg(0) },
			func(m *Machine, _ uint32) uint32 { return m.Arg(1) }),
		"esprv_intc_int_set_threshold": setRegister(at(lineThreshold), func(m *Machine, _ uint32) uint32 { return m.Arg(0) }),
		"esprv_intc_int_enable":        setRegister(at(lineEnable), func(m *Machine, old uint32) uint32 { return old | m.Arg(0) }),
		"esprv_intc_int_disable":       setRegister(at(lineEnable), func(m *Machine, old uint32) uint32 { return old &^ m.Arg(0) }),
	}
	// What these set up is not in the model.
	for _, name := range []string{
		"Cache_Invalidate_Addr", "Cache_Invalidate_ICache_All", "Cache_Set_IDROM_MMU_Size",
		"esp_rom_efuse_get_flash_gpio_info", "esp_rom_efuse_get_flash_wp_gpio", "esp_rom_newlib_init_common_mutexes",
		"esp_rom_regi2c_write", "esp_rom_regi2c_write_mask", "esp_rom_uart_flush_tx", "esp_rom_uart_tx_wait_idle",
		"esprv_intc_int_set_type", "ets_apb_backup_init_lock_func",
	} {
		functions[name] = constant(0)
	}
	// ESP-IDF 5.3 renamed these.
	for name, function := range maps.Clone(functions) {
		functions[strings.NewReplacer("esp_rom_uart_", "esp_rom_output_", "esprv_intc_int_", "esprv_int_").Replace(name)] = function
	}
	return functions
}
