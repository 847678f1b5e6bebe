package emulator

import (
	"maps"
	"strings"
)

// A standIn does the work of a mask-ROM function, and returns its result.
type standIn func(m *Machine) uint64

func constant(value uint64) standIn { return func(*Machine) uint64 { return value } }

func action(fn func(m *Machine)) standIn { return func(m *Machine) uint64 { fn(m); return 0 } }

// installROM finds each function by its symbol, since the ROM itself is not public.
func (m *Machine) installROM() {
	m.rom = romState{waiting: map[uint32]func(){}, hashed: map[uint32][]byte{}}
	for _, table := range []map[string]standIn{chipFunctions(), watchdogFunctions(), checksumFunctions(), stringFunctions(), libraryFunctions(), integerFunctions(), floatFunctions()} {
		for name, fn := range table {
			if addr, linked := m.symbols.addresses[name]; linked && inROM(addr) {
				m.Replace(addr, func() uint64 { return fn(m) })
			}
		}
	}
	m.Probe(returnMark, m.resume)
	m.installROMData()
}

// installROMData fills in the two ROM structures that ESP-IDF reads at boot.
func (m *Machine) installROMData() {
	const layout = romDataStart
	flashData := m.chip.romReserved
	if pointer, ok := m.symbols.addresses["ets_rom_layout_p"]; ok {
		m.SetWord(pointer, layout)
		m.SetWord(layout+4, m.chip.romReserved)
	}
	if pointer, ok := m.symbols.addresses["rom_spiflash_legacy_data"]; ok {
		m.SetWord(pointer, flashData)
		// The chip's ID, and the sizes of the chip, a block, a sector and a page.
		for i, word := range []uint32{0xc84018, flashSize, 64 << 10, 4 << 10, 256} {
			m.SetWord(flashData+4*uint32(i), word)
		}
	}
}

func chipFunctions() map[string]standIn {
	const powerOnReset = 1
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
		"esp_rom_delay_us":              (*Machine).delay,
		"ets_set_appcpu_boot_addr": func(m *Machine) uint64 {
			if m.Arg(0) != 0 && len(m.cores) < m.chip.cores {
				m.now()
				m.startCore(m.Arg(0))
				m.core.Pause()
			}
			return 0
		},

		"esp_rom_route_intr_matrix":    action(func(m *Machine) { m.SetWord(interruptBase+matrixSize*m.Arg(0)+4*m.Arg(1), m.Arg(2)) }),
		"esprv_intc_int_set_priority":  action(func(m *Machine) { m.SetWord(interruptBase+linePriority+4*m.Arg(0), m.Arg(1)) }),
		"esprv_intc_int_set_threshold": action(func(m *Machine) { m.SetWord(interruptBase+lineThreshold, m.Arg(0)) }),
		"esprv_intc_int_enable":        action(func(m *Machine) { m.setBits(interruptBase+lineEnable, m.Arg(0), m.Arg(0)) }),
		"esprv_intc_int_disable":       action(func(m *Machine) { m.setBits(interruptBase+lineEnable, m.Arg(0), 0) }),
		"_xtos_set_intlevel":           func(m *Machine) uint64 { return uint64(m.core.processor.(*xtensaCore).SetLevel(m.Arg(0))) },
		"Cache_Get_Mode": action(func(m *Machine) {
			const size, lineSize, ways = 32 << 10, 32, 8
			m.SetWord(m.Arg(0), size)
			m.put(m.Arg(0)+4, []byte{lineSize, 0, ways})
		}),
		"xthal_get_ccount": func(m *Machine) uint64 { return uint64(m.core.Cycles()) },
	}
	for name, cache := range map[string]uint32{"ICache": instructionCache, "DCache": dataCache} {
		for verb, on := range map[string]bool{"Suspend": false, "Disable": false, "Resume": true, "Enable": true} {
			set := func(m *Machine) uint64 { m.setCache(cache, on); return 0 }
			// ESP-IDF wraps some of the esp32s3's, and gives the ROM's own a prefix.
			functions["Cache_"+verb+"_"+name], functions["rom_Cache_"+verb+"_"+name] = set, set
		}
	}
	// What these set up is not in the model.
	for _, name := range []string{
		"Cache_Invalidate_Addr", "Cache_Invalidate_ICache_All", "Cache_Set_IDROM_MMU_Size",
		"esp_rom_efuse_get_flash_gpio_info", "esp_rom_efuse_get_flash_wp_gpio", "esp_rom_newlib_init_common_mutexes",
		"esp_rom_regi2c_read", "esp_rom_regi2c_write", "esp_rom_regi2c_write_mask", "esp_rom_uart_flush_tx", "esp_rom_uart_tx_wait_idle",
		"esprv_intc_int_set_type", "ets_apb_backup_init_lock_func",
		"Cache_Set_IDROM_MMU_Info", "rom_config_instruction_cache_mode", "rom_config_data_cache_mode", "Cache_Occupy_Addr",
		"Cache_Invalidate_DCache_All", "esp_rom_install_uart_printf", "ets_install_uart_printf", "xthal_set_intclear",
		"Cache_Freeze_DCache_Disable", "Cache_Freeze_ICache_Disable", "rom_Cache_Freeze_DCache_Enable", "rom_Cache_Freeze_ICache_Enable",
		"Cache_Freeze_ICache_Enable", "Cache_WriteBack_All", "esp_rom_spiflash_wait_idle", "esp_rom_uart_set_as_console",
		"esp_rom_gpio_pad_select_gpio", "esp_rom_gpio_pad_pullup_only", "esp_rom_gpio_pad_set_drv", "esp_rom_gpio_pad_unhold",
		"esp_rom_gpio_connect_in_signal", "esp_rom_gpio_connect_out_signal", "esp_rom_set_rtc_wake_addr",
	} {
		functions[name] = constant(0)
	}
	// ESP-IDF 5.3 renamed the first two, and 6.1 has another name for the third.
	renamed := strings.NewReplacer("esp_rom_uart_", "esp_rom_output_", "esprv_intc_int_", "esprv_int_", "esp_rom_regi2c_", "_regi2c_impl_")
	for name, function := range maps.Clone(functions) {
		functions[renamed.Replace(name)] = function
	}
	return functions
}

// delay can be interrupted, as the ROM's loop can. So it goes in steps, and between them keeps its end in
// its argument, with the top bit set.
func (m *Machine) delay() uint64 {
	const underWay = 1 << 31
	now := uint32(m.now() / cyclesPerMicrosecond)
	if m.Arg(0)&underWay == 0 {
		m.core.SetArg(0, (now+m.Arg(0))|underWay)
	}
	if left := int32((m.Arg(0)-now)<<1) >> 1; left > 0 {
		step := min(cycle(left)*cyclesPerMicrosecond, m.nextEvent-min(m.nextEvent, m.now()))
		if len(m.cores) > 1 { // the other core may interrupt at any time
			step = min(step, cyclesPerMicrosecond)
		}
		m.stall(step)
		m.core.Repeat = true
	}
	return 0
}
