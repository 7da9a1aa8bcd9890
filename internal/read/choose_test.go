package read

import (
	"strings"
	"testing"

	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/record/logformat"
)

// FuzzChooseFormat looks for a start of a file that crashes the choice of its format.
func FuzzChooseFormat(f *testing.F) {
	for _, seed := range []string{`{"node":"a"}`, "DECLARE\nf:::ENTER\n", "a {\"a\":1}\nx=1\n", `[a] {"a":1}`, logformat.Magic} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		_, err := chooseFormat(input.File{Path: "fuzz", Piped: append([]byte{}, text...)})
		if err != nil && !strings.HasPrefix(err.Error(), "fuzz") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
