package input

import (
	"bytes"
	"strings"
)

// ExecutionMark begins the line that GoVector writes before each run that it appends.
const ExecutionMark = "=== Execution #"

// FirstLines returns up to n lines of head that say something, without
// GoVector's marks between runs.
func FirstLines(head []byte, n int) (lines []string) {
	for line := range bytes.FieldsFuncSeq(head, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if text := strings.TrimSpace(string(line)); !IsBlankStamp(text) && !strings.HasPrefix(text, ExecutionMark) {
			lines = append(lines, text)
			if len(lines) == n {
				break
			}
		}
	}
	return lines
}

// IsBlankStamp reports whether a line could be the one before an ExecutionMark,
// which has at most a time.
func IsBlankStamp(line string) bool { return strings.Trim(line, "0123456789 \t") == "" }
