// Package input has what the formats share on the way from bytes to a run: the
// file to read, the limits on what it may hold, numbers, and the wording of errors.
package input

import (
	"bytes"
	"io"
	"time"

	"github.com/dlclark/regexp2/v2"

	"github.com/cutmine/cutmine/internal/base/textfile"
)

// A File is one to read, from the disk or from what a pipe gave.
type File struct {
	Syntax
	Path  string
	Found bool   // in a folder
	Piped []byte // all of a pipe, which can be read only once
}

// Open returns the file's content from its start, unzipped, and in UTF-8 if it is UTF-16.
func (in File) Open() (*textfile.File, error) {
	if in.Piped != nil {
		return textfile.New(in.Path, bytes.NewReader(in.Piped))
	}
	return textfile.Open(in.Path)
}

// HeadSize is how much of a file's start decides its format.
const HeadSize = 64 << 10

// Head returns up to HeadSize bytes of what Open would.
func (in File) Head() ([]byte, error) {
	f, err := in.Open()
	if err != nil {
		return nil, err
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, HeadSize)) // the format's reader will meet the error, and knows its line
	return head, nil
}

// A Syntax is what the user says of a log's form. Any part may be zero.
type Syntax struct {
	Pattern, Delimiter *regexp2.Regexp // of a log with clocks

	// The rest is about JSON Lines.
	NodeKey  string        // the key that names a line's node
	TimeUnit time.Duration // of the times that are numbers: a second, or a thousandth of one, and so on
	Unquote  bool          // a variable's value that is a number in quotes is that number
}
