package emulator

import (
	"chronosgen/internal/lab/emulator/rv32"
	"chronosgen/internal/lab/emulator/xtensa"
)

// A chipModel is what differs between the emulated chips. Addresses, bits and interrupt sources in this
// package are from ESP-IDF's soc/soc.h, reg_base.h, *_reg.h and interrupts.h for each.
type chipModel struct {
	name  string
	cores int
	// newCore returns a CPU as the ROM leaves it, about to call an entry point.
	newCore func(m *Machine, index int, entry uint32) processor

	// SRAM is one block, which has an address for data and another for instructions.
	dramStart, iramStart, sramSize uint32
	// rtcStarts are those of the blocks of RTC memory.
	rtcStarts []uint32
	// romReserved is where the ROM's own data begins, and bootStack where core 0's stack ends.
	romReserved, bootStack uint32
	mmuEntries, mmuInvalid uint32

	timersPerGroup int
	groups         []groupPlace

	firstSystemTimerSource, firstSoftwareSource uint32
	// Offsets in the system registers.
	softwareInterrupts, clockConfig uint32
	// cacheState is an offset in the cache's registers, and cacheIdle what it holds when all is quiet.
	cacheState, cacheIdle uint32
	rtc                   rtcOffsets

	usbSerialBase, crystalNote, randomNumber uint32
	// unmodelled names the peripherals that are this chip's alone.
	unmodelled map[uint32]string
}

// romStackSize is that of the stack on which each core starts.
const romStackSize = 0x2000

type groupPlace struct{ base, firstSource uint32 }

var esp32c3 = &chipModel{
	name: "esp32c3", cores: 1,
	newCore: func(m *Machine, _ int, entry uint32) processor {
		c := &riscvCore{CPU: &rv32.CPU{}, matrix: m.memory.block(interruptBase)}
		m.connect(&c.State)
		c.PC, c.X[rv32.SP] = entry, m.chip.bootStack
		return c
	},
	dramStart: 0x3fc80000, iramStart: 0x40380000, sramSize: 0x60000, rtcStarts: []uint32{0x50000000},
	romReserved: 0x3fcdf060, bootStack: 0x3fcde710, mmuEntries: 128, mmuInvalid: 1 << 8,

	// A real esp32c3 has the first two groups. The others, at unused addresses and with the interrupts of
	// devices that are not modelled, let benchmarks have the paper's four timers. ESP-IDF never finds them.
	timersPerGroup: 1, groups: []groupPlace{{timerGroup0Base, 32}, {0x60020000, 34}, {0x60021000, 44}, {0x60022000, 46}},

	firstSystemTimerSource: 37, firstSoftwareSource: 50, softwareInterrupts: 0x28, clockConfig: 0x58,
	cacheState: 0xb0, cacheIdle: 1, usbSerialBase: 0x60043000, crystalNote: rtcBase + 0xb8, randomNumber: 0x600260b0,
	rtc:        rtcOffsets{clockConfig: 0x70, digitalPower: 0x88, wakeCause: 0xf8},
	unmodelled: map[uint32]string{0x6002d000: "I2S"},
}

var esp32s3 = &chipModel{
	name: "esp32s3", cores: 2,
	newCore: func(m *Machine, index int, entry uint32) processor {
		c := &xtensaCore{CPU: &xtensa.CPU{}, matrix: m.memory.block(interruptBase)[index*matrixSize/4:]}
		// Every source starts on a line that no device can raise.
		for source := range matrixSize / 4 {
			c.matrix[source] = 16
		}
		m.connect(&c.State)
		c.Boot([2]uint32{0xcdcd, 0xabab}[index], entry, m.chip.bootStack+uint32(index)*romStackSize-64)
		return c
	},
	// The first 32 KiB have no data address on the chip, and the last 64 KiB none for instructions.
	dramStart: 0x3fc80000, iramStart: 0x40370000, sramSize: 0x80000, rtcStarts: []uint32{0x50000000, 0x600fe000},
	romReserved: 0x3fceee34, bootStack: 0x3fceb710, mmuEntries: 512, mmuInvalid: 1 << 14,

	timersPerGroup: 2, groups: []groupPlace{{timerGroup0Base, 50}, {0x60020000, 53}},

	firstSystemTimerSource: 57, firstSoftwareSource: 79, softwareInterrupts: 0x30, clockConfig: 0x60,
	cacheState: 0x130, cacheIdle: 1<<12 | 1, usbSerialBase: 0x60038000, crystalNote: rtcBase + 0xc0, randomNumber: 0x6003507c,
	rtc: rtcOffsets{clockConfig: 0x74, digitalPower: 0x90, wakeCause: 0x130},
	unmodelled: map[uint32]string{
		0x6000f000: "I2S0", 0x60017000: "PCNT", 0x6001e000: "MCPWM0", 0x60025000: "SPI3", 0x60027000: "I2C1", 0x60028000: "SDMMC",
		0x6002c000: "MCPWM1", 0x6002d000: "I2S1", 0x6002e000: "UART2", 0x60039000: "USB OTG", 0x60041000: "LCD_CAM",
	},
}

// unmodelledOnBoth names more peripherals whose use stops a run. Registers that are neither named nor
// modelled only hold what is written, which serves the clocks, the power domains and GPIO outputs.
var unmodelledOnBoth = map[uint32]string{
	0x60010000: "UART1", 0x60011000: "Bluetooth", 0x60013000: "I2C0", 0x60014000: "UHCI", 0x60016000: "RMT", 0x60019000: "LEDC",
	0x60024000: "SPI2", 0x6002b000: "TWAI", 0x60033000: "Wi-Fi", 0x6003a000: "AES", 0x6003b000: "SHA", 0x6003c000: "RSA",
	0x6003d000: "the digital signature unit", 0x6003e000: "HMAC", 0x6003f000: "GDMA",
}

var chipModels = []*chipModel{esp32c3, esp32s3}

// Chips lists the ESP-IDF targets that are emulated.
func Chips() []string {
	var names []string
	for _, chip := range chipModels {
		names = append(names, chip.name)
	}
	return names
}
