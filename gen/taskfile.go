package gen

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// trackingFile is no part of the firmware, so it is left out of the checksums and of a diff.
const trackingFile = "task_file.txt"

// Track makes the project's build fail once the task file has changed, by recording where that is from dir and
// what it says. The flags are those to generate with again, as a shell would take them.
func (p *Project) Track(dir, taskFile string, content []byte, flags string) {
	component := resolve(filepath.Join(dir, p.componentDir))
	// The link itself may be pointed elsewhere.
	path, err := filepath.Rel(component, filepath.Join(resolve(filepath.Dir(taskFile)), filepath.Base(taskFile)))
	if err != nil || strings.ContainsAny(path+flags, "\r\n") {
		return // it is on another drive, or cannot be named in a line
	}
	record := fmt.Sprintf("path: %s\nfingerprint: %s\n", filepath.ToSlash(path), fingerprint(taskFile, content))
	if !p.view.Component {
		record += "output: ../..\n"
	}
	if flags != "" {
		record += "flags: " + flags + "\n"
	}
	p.generated[p.inComponent(trackingFile)] = []byte(noticeFor(trackingFile) + "# The build compares the task file with this. After a merge conflict, generate again.\n" + record)
}

// resolve returns an absolute path that has no links, as far as it exists.
func resolve(path string) string {
	path, _ = filepath.Abs(path)
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolve(parent), filepath.Base(path))
	}
	return path
}

// yamlComment matches up to a # that begins a line or follows a blank, outside quotes.
var yamlComment = regexp.MustCompile(`^((?:"[^"]*"|'[^']*'|[^"'])*?[ \t])??#`)

// fingerprint leaves out comments, blank lines, line endings and the prose around a table. The component's
// check_task_file.py must arrive at the same.
func fingerprint(name string, content []byte) string {
	extension := strings.ToLower(filepath.Ext(name))
	content = bytes.ReplaceAll(content, []byte{0}, nil)
	for _, mark := range []string{"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
		if rest, found := bytes.CutPrefix(content, []byte(mark)); found {
			content = rest
			break
		}
	}
	var kept []byte
	for line := range bytes.SplitSeq(bytes.ReplaceAll(content, []byte("\r"), []byte("\n")), []byte("\n")) {
		if extension == ".yaml" || extension == ".yml" {
			if comment := yamlComment.FindIndex(line); comment != nil {
				line = line[:comment[1]-1]
			}
		}
		if line = bytes.TrimRight(line, " \t"); len(line) > 0 && (extension != ".md" || bytes.ContainsRune(line, '|')) {
			kept = append(append(kept, line...), '\n')
		}
	}
	return checksum(kept)
}
