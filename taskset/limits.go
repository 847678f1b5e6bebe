package taskset

// MaxFileSize is the size, in bytes, of the largest task file that Parse reads.
const MaxFileSize = 8 << 20

// The file's size alone does not bound the work: the CSV and YAML libraries spend 40 to 400 bytes of
// memory on one byte of the wrong input, and an alias repeats any amount of text.
const (
	maxTasks      = 10_000
	maxValueBytes = 1024

	maxColumns     = 1000
	maxHeaderLine  = 100
	maxHeaderBytes = 64 << 10

	maxMarkdownBytes = 1 << 20
	maxMarkdownCells = 200_000

	// The most tasks, with every key and a comment each, take 190,000 marks and 230,000 nodes.
	maxYAMLMarks     = 200_000
	maxExpandedNodes = 1_000_000
	maxYAMLDepth     = 100
)
