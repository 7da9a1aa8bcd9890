package read

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/read/clocked"
	"github.com/cutmine/cutmine/internal/read/input"
)

var errNoFormat = errors.New("not a trace")

// chooseFormat returns the index of the file's format.
func chooseFormat(in input.File) (int, error) {
	head, err := in.Head()
	if err != nil {
		return 0, err
	}
	if len(bytes.TrimSpace(head)) == 0 && len(head) < input.HeadSize {
		return 0, fmt.Errorf("%s: %w", in.Path, input.ErrEmpty)
	}
	const tarMarkAt = 257
	if bytes.HasPrefix(head[min(tarMarkAt, len(head)):], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0 {
		return 0, fmt.Errorf("%s: %w but a tar archive; unpack it, and name the folder", in.Path, errNoFormat)
	}
	byPattern := in.Pattern != nil && bytes.IndexByte(head[:min(len(head), tarMarkAt)], 0) < 0
	if i := slices.IndexFunc(formats, func(f format) bool { return f.claims(head) || f.takesSyntax && byPattern }); i >= 0 {
		return i, nil
	}
	name := strings.TrimSuffix(strings.ToLower(in.Path), ".gz")
	var names []string
	for i, f := range formats {
		named := slices.ContainsFunc(f.suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) })
		if f.takesSyntax { // any program may call its output build-log.txt
			named = named && (clocked.MentionsClock(head) || bytes.Contains(head, []byte("VectorClock")))
		}
		if named || !in.Found && f.resembles != nil && f.resembles(head) {
			return i, nil
		}
		names = append(names, f.name)
	}
	if clocked.MentionsClock(head) {
		return 0, fmt.Errorf("%s: %w that cutmine can read unaided, but it has clocks; give --pattern the expression that ShiViz reads it by", in.Path, errNoFormat)
	}
	return 0, fmt.Errorf("%s: %w in a format that cutmine reads (%s)", in.Path, errNoFormat, strings.Join(names, ", "))
}
