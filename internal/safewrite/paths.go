package safewrite

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// Exists is true even of a link that leads nowhere.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// IsLink is about the last element of the path.
func IsLink(path string) bool {
	_, err := os.Readlink(path)
	return err == nil
}

// RemoveEmptyFolder spares a link to a folder, which os.Remove would take however full the folder is.
func RemoveEmptyFolder(path string) {
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		_ = os.Remove(path) // fails unless it is empty
	}
}

// RealPath returns an absolute path with no links, whether or not it exists. A .. after a link is taken as the
// system takes it, which outside Windows is from where the link leads. Unlike filepath.EvalSymlinks, it
// follows Windows's junctions.
func RealPath(path string) string {
	if runtime.GOOS == "windows" {
		path, _ = filepath.Abs(path)
	} else if current, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = current + separator + path
	}
	linksLeft := 255 // ends a cycle
	var resolve func(string) string
	resolve = func(path string) string {
		folder, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), separator))
		if name == "" {
			return filepath.Clean(path)
		}
		folder = resolve(folder)
		path = filepath.Join(folder, name)
		target, err := os.Readlink(path)
		if err != nil || linksLeft == 0 {
			return path
		}
		if linksLeft--; !filepath.IsAbs(target) {
			target = folder + separator + target
		}
		return resolve(target)
	}
	return resolve(path)
}

const separator = string(filepath.Separator)

// followLink leaves any other path as the user spelt it, for messages.
func followLink(path string) string {
	if IsLink(path) {
		return RealPath(path)
	}
	return path
}
