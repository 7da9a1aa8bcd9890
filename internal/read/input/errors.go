package input

import (
	"bytes"
	"errors"
	"fmt"
)

// ErrEmpty means that a file has no events.
var ErrEmpty = errors.New("the log is empty")

// ErrTwoRuns is the remedy for input that contradicts itself as two runs would.
var ErrTwoRuns = errors.New("if these are two runs, give each a file or folder of its own")

// MustBe returns the end of a sentence about a piece of input: "must be a string, not `7`".
func MustBe(want string, found []byte) error {
	return fmt.Errorf("must be %s, not %s", want, Excerpt(found))
}

// Excerpt returns the start of a piece of input, safe to show in a terminal.
func Excerpt(text []byte) string {
	const limit = 40
	if len(text) > limit {
		return fmt.Sprintf("%#q", string(bytes.ToValidUTF8(text[:limit], nil))+"…")
	}
	return fmt.Sprintf("%#q", text)
}

// ErrOnlyTests is the ErrEmpty of a test binary. Beside other packages' logs it is no fault.
var ErrOnlyTests = fmt.Errorf("%w, but for tests that wrote no watched state", ErrEmpty)
