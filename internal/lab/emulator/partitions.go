package emulator

import (
	"bytes"
	"crypto/md5"
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
)

// A flashLayout is what `idf.py flash` would write beside the application.
type flashLayout struct {
	table                  []byte
	tableOffset, appOffset uint32
}

// layoutBeside reads the layout from an ELF's build folder. An ELF that has been copied out of that gets
// ESP-IDF's default.
func layoutBeside(elfPath string) flashLayout {
	var written struct {
		App   struct{ Offset string }       `json:"app"`
		Table struct{ Offset, File string } `json:"partition-table"`
	}
	dir := filepath.Dir(elfPath)
	if text, err := os.ReadFile(filepath.Join(dir, "flasher_args.json")); err == nil && json.Unmarshal(text, &written) == nil {
		table, tableErr := os.ReadFile(filepath.Join(dir, written.Table.File))
		tableOffset, offsetErr := strconv.ParseUint(written.Table.Offset, 0, 24)
		appOffset, appErr := strconv.ParseUint(written.App.Offset, 0, 24)
		if tableErr == nil && offsetErr == nil && appErr == nil {
			return flashLayout{table, uint32(tableOffset), uint32(appOffset)}
		}
	}
	return defaultLayout()
}

// defaultLayout is that of ESP-IDF's partitions_singleapp.csv.
func defaultLayout() flashLayout {
	const entryMagic, sumMagic, app, data = 0x50aa, 0xeb, 0, 1
	layout := flashLayout{tableOffset: 0x8000, appOffset: 0x10000}
	add := func(label string, kind, subtype byte, offset, size uint32) {
		entry := append(binary.LittleEndian.AppendUint16(nil, entryMagic), kind, subtype)
		entry = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(entry, offset), size)
		layout.table = append(layout.table, append(append(entry, label...), make([]byte, 20-len(label))...)...)
	}
	add("nvs", data, 2, 0x9000, 0x6000)
	add("phy_init", data, 1, 0xf000, 0x1000)
	add("factory", app, 0, layout.appOffset, 1<<20)
	sum := md5.Sum(layout.table)
	layout.table = append(append(append(layout.table, sumMagic, sumMagic), bytes.Repeat([]byte{0xff}, 14)...), sum[:]...)
	return layout
}

func (l flashLayout) erasedFlash() []byte {
	flash := bytes.Repeat([]byte{0xff}, flashSize)
	copy(flash[l.tableOffset:], l.table)
	return flash
}
