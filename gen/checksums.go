package gen

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"chronosgen/internal/safewrite"
)

// checksumsFile lists the component's other files. It tells an edited file from an outdated one, and
// names the files that are no longer needed, whichever release wrote them.
const checksumsFile = "checksums.txt"

// journalFile exists from before a run's first change until after its last, and stops the build meanwhile. It has
// the checksums from before and after every run since the last that finished, so whichever of those contents a
// killed run has left in a file, the next knows it as chronosgen's.
const journalFile = "chronosgen.journal"

func checksum(content []byte) string {
	sum := sha256.Sum256(content)
	return fmt.Sprintf("%x", sum[:8])
}

func listChecksums(component map[string][]byte) []byte {
	text := []byte(noticeFor(checksumsFile) + "# After a merge conflict here, take either side and generate again.\n")
	for _, name := range slices.Sorted(maps.Keys(component)) {
		text = fmt.Appendf(text, "%s: %s\n", name, checksum(component[name]))
	}
	return text
}

// checksumLists are read beside the journal. Older releases kept none, but one that was killed has left its list staged.
var checksumLists = []string{checksumsFile, checksumsFile + safewrite.NewSuffix}

// journalEntry begins each part on a line of its own, since the last may have been cut short.
func (p *Project) journalEntry(dir string) []byte {
	entry := []byte("\n# chronosgen has not finished writing this folder. Generate again.\n")
	for _, list := range checksumLists {
		before, _ := readIfPresent(dir, p.inComponent(list))
		entry = append(append(entry, before...), '\n')
	}
	return append(entry, p.generated[p.inComponent(checksumsFile)]...)
}

// recordedChecksums has, by path below dir, those of the contents that chronosgen may have left there.
func (p *Project) recordedChecksums(dir string) map[string][]string {
	recorded := map[string][]string{}
	for _, list := range append([]string{journalFile}, checksumLists...) {
		for name, sum := range keysIn(dir, p.inComponent(list), ": ") {
			if filepath.IsLocal(name) && !strings.HasPrefix(name, "#") {
				recorded[p.inComponent(name)] = append(recorded[p.inComponent(name)], sum)
			}
		}
	}
	return recorded
}

func (p *Project) inComponent(name string) string { return path.Join(p.componentDir, name) }

func (p *Project) componentPath(dir, name string) string {
	return filepath.Join(dir, p.componentDir, name)
}
