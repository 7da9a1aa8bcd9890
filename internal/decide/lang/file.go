package lang

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A Line is an invariant in a file, not yet parsed.
type Line struct {
	Text   string // without its comment
	Number int    // from 1

	// Disabled means that the line is a comment, and would be an invariant without its "#".
	Disabled bool
}

// ReadFile returns the invariants of a file, the disabled ones too.
func ReadFile(path string) ([]Line, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; the file of invariants comes before the runs", path)
	}
	text, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	var lines []Line
	first := true
	for text.Scan() {
		if comment, ok := strings.CutPrefix(strings.TrimSpace(text.Text()), "#"); ok && IsInvariant(StripComment(comment)) {
			lines = append(lines, Line{Text: StripComment(comment), Number: text.Line(), Disabled: true})
		}
		invariant := StripComment(text.Text())
		if invariant == "" {
			continue
		}
		if first && invariant[0] == '{' {
			return nil, text.Errorf("this is JSON, not an invariant; the file of invariants comes before the runs")
		}
		lines, first = append(lines, Line{Text: invariant, Number: text.Line()}), false
	}
	return lines, text.Err()
}

// IsInvariant tells an invariant from prose that begins as one does, with "always" or "message".
func IsInvariant(text string) bool {
	if !slices.Contains(Scopes, ScopeOf(text)) {
		return false
	}
	_, err := Parse(text, NewSchema())
	return err == nil || IsUnknown(err)
}
