package source

// The file's size alone does not bound the work: the CSV and YAML libraries spend 40 to 400 bytes of
// memory on one byte of the wrong input, and an alias repeats any amount of text. So each format has
// further limits of its own.
const (
	MaxFileSize   = 8 << 20
	MaxTasks      = 10_000
	MaxLoads      = 100
	MaxValueBytes = 1024
	MaxColumns    = 1000
)

// IsShortEnough reports a value that is past the limit.
func (l *Log) IsShortEnough(key string, v Value) bool {
	if len(v.Text) > MaxValueBytes {
		l.Errorf(v.At, "%s %q is longer than the limit of %d bytes; shorten it", key, v.Text, MaxValueBytes)
	}
	return len(v.Text) <= MaxValueBytes
}
