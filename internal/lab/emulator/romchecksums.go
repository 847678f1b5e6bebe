package emulator

import (
	"crypto/md5"
	"hash/crc32"
)

// checksumFunctions are those that NVS and the partition table need.
func checksumFunctions() map[string]standIn {
	functions := map[string]standIn{
		"esp_rom_crc32_le": func(m *Machine) uint64 {
			return uint64(crc32.Update(m.Arg(0), crc32.IEEETable, m.get(m.Arg(1), m.Arg(2))))
		},
		"esp_rom_md5_init": func(m *Machine) uint64 { delete(m.rom.hashed, m.Arg(0)); return 0 },
		"esp_rom_md5_update": func(m *Machine) uint64 {
			m.rom.hashed[m.Arg(0)] = append(m.rom.hashed[m.Arg(0)], m.get(m.Arg(1), m.Arg(2))...)
			return 0
		},
		"esp_rom_md5_final": func(m *Machine) uint64 {
			sum := md5.Sum(m.rom.hashed[m.Arg(1)])
			return m.put(m.Arg(0), sum[:])
		},
	}
	// The bootloader's library has the same functions by the ROM's own names.
	for own, name := range map[string]string{"MD5Init": "esp_rom_md5_init", "MD5Update": "esp_rom_md5_update", "MD5Final": "esp_rom_md5_final"} {
		functions[own] = functions[name]
	}
	return functions
}
