package read

// This file chooses the format of a file.
//
// Names are a poor guide, since people call any trace out.log. So the content decides:
// the first format that claims the file's start has it. The name counts only for a file
// that none claims. If run.jsonl is damaged from its first line, it still goes to the
// reader of JSON Lines, which can say what is wrong and where.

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
	if isTar(head) { // a format might claim a file within it
		return 0, fmt.Errorf("%s: %w but a tar archive; unpack it, and name the folder", in.Path, errNoFormat)
	}
	byPattern := in.Pattern != nil && isText(head)
	for i, f := range formats {
		byKey := in.NodeKey != "" && f.claimsByKey != nil && f.claimsByKey(head, in.NodeKey)
		if f.claims(head) || byKey || f.takesSyntax && byPattern {
			return i, nil
		}
	}
	var names []string
	for i, f := range formats {
		if f.wasMeant(in, head) {
			return i, nil
		}
		names = append(names, f.name)
	}
	if clocked.MentionsClock(head) {
		return 0, fmt.Errorf("%s: %w that cutmine can read unaided, but it has clocks; give --pattern the expression that ShiViz reads it by", in.Path, errNoFormat)
	}
	return 0, fmt.Errorf("%s: %w in a format that cutmine reads (%s)", in.Path, errNoFormat, strings.Join(names, ", "))
}

// IsClaimed reports whether a file's content shows it to be a trace.
func IsClaimed(path string) bool {
	head, err := input.File{Path: path}.Head()
	return err == nil && slices.ContainsFunc(formats, func(f format) bool { return f.claims(head) })
}

// wasMeant reports whether a file that no format claims is likely a damaged one of this.
func (f format) wasMeant(in input.File, head []byte) bool {
	if !in.Found && f.resembles != nil && f.resembles(head) {
		return true
	}
	name := strings.TrimSuffix(strings.ToLower(in.Path), ".gz")
	if !slices.ContainsFunc(f.suffixes, func(suffix string) bool { return strings.HasSuffix(name, suffix) }) {
		return false
	}
	if f.takesSyntax { // any program may call its output build-log.txt
		return clocked.MentionsClock(head) || bytes.Contains(head, []byte("VectorClock"))
	}
	return true
}

// tarMarkAt is where a tar archive says that it is one.
const tarMarkAt = 257

func isTar(head []byte) bool {
	return bytes.HasPrefix(head[min(tarMarkAt, len(head)):], []byte("ustar")) && bytes.IndexByte(head, 0) >= 0
}

// isText looks only at the very start, since a crash can leave zeros at a log's end.
func isText(head []byte) bool { return bytes.IndexByte(head[:min(len(head), tarMarkAt)], 0) < 0 }
