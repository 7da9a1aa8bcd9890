package daikon

// This file cuts a trace into stretches of whole records, so that one goroutine can
// read and unzip while another parses.

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/cutmine/cutmine/internal/read/input"
)

// records is a stretch of a Daikon file that ends where a record does: at a
// blank line. Its lines end in "\n".
type records struct {
	text      []byte
	rest      []byte // what has not been read
	firstLine int
	last      bool // the file ends here
}

// line returns the next line, which is empty at the end.
func (r *records) line() []byte {
	const short = 16 // most lines are, and then IndexByte does not pay
	rest, end := r.rest, 0
	for end < len(rest) && rest[end] != '\n' {
		end++
		if end == short {
			end = bytes.IndexByte(rest, '\n')
			if end < 0 {
				end = len(rest)
			}
			break
		}
	}
	r.rest = rest[min(end+1, len(rest)):]
	return rest[:end]
}

// accept skips text, if that is what comes next.
func (r *records) accept(text string) bool {
	if len(r.rest) < len(text) || string(r.rest[:len(text)]) != text {
		return false
	}
	r.rest = r.rest[len(text):]
	return true
}

// integer reads a short integer and the line after it, if that says that it is
// a value. Most of most traces is that.
func (r *records) integer() (n int64, ok bool) {
	rest, sign := r.rest, int64(1)
	if len(rest) > 0 && rest[0] == '-' {
		rest, sign = rest[1:], -1
	}
	i := 0
	for ; i < len(rest) && rest[i]-'0' <= 9; i++ {
		n = n*10 + int64(rest[i]-'0')
	}
	const ending = len("\n1\n")
	if i == 0 || i > input.ShortDigits || len(rest) < i+ending {
		return 0, false
	}
	isValue := rest[i+1]|1 == '1' // the line is 0 or 1
	if rest[i] != '\n' || !isValue || rest[i+2] != '\n' {
		return 0, false
	}
	r.rest = rest[i+ending:]
	return sign * n, true
}

// skipBlank reports whether there is another record.
func (r *records) skipBlank() bool {
	r.rest = bytes.TrimLeft(r.rest, "\n \t\x00\x1a")
	return len(r.rest) > 0
}

// lineNumber returns the number of the line last read.
func (r *records) lineNumber() int {
	read := r.text[:max(len(r.text)-len(r.rest)-1, 0)]
	return r.firstLine + bytes.Count(read, []byte("\n"))
}

// A recordSplitter cuts a file into stretches of whole records.
type recordSplitter struct {
	from    io.Reader
	carry   []byte // the start of the next stretch
	lines   int
	afterCR bool
	torn    atomic.Bool // the file was cut short
}

const (
	stretchSize = 128 << 10
	maxRecord   = 1 << 30
)

func (s *recordSplitter) fill(r *records) (more bool, err error) {
	text, end := r.text[:0], -1
	text = append(text, s.carry...)
	for end < 0 && err == nil {
		searched := max(len(text)-1, 0)
		text, err = s.readMore(text)
		if i := bytes.LastIndex(text[searched:], []byte("\n\n")); i >= 0 {
			end = searched + i + 2
		} else if len(text) > maxRecord {
			err = errors.New("no blank line ends the record")
		}
	}
	switch {
	case errors.Is(err, io.EOF):
		end, more, err = len(text), false, nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		s.torn.Store(true)
		end, more, err = max(end, 0), false, nil
	default:
		end, more = max(end, 0), err == nil
	}
	s.carry = append(s.carry[:0], text[end:]...)
	*r = records{text: text[:end], rest: text[:end], firstLine: s.lines + 1, last: !more}
	s.lines += bytes.Count(r.text, []byte("\n"))
	if err != nil {
		err = fmt.Errorf("%d: %w", s.lines+1, err)
	}
	return more, err
}

// readMore appends some more of the file, with "\n" for every line ending.
func (s *recordSplitter) readMore(text []byte) (_ []byte, err error) {
	start := len(text)
	text = slices.Grow(text, stretchSize)
	for len(text) < start+stretchSize && err == nil {
		var n int
		n, err = s.from.Read(text[len(text) : start+stretchSize])
		text = text[:len(text)+n]
	}
	added := text[start:]
	if !s.afterCR && bytes.IndexByte(added, '\r') < 0 {
		return text, err
	}
	text = text[:start]
	for _, c := range added {
		if c == '\r' {
			text = append(text, '\n')
		} else if c != '\n' || !s.afterCR {
			text = append(text, c)
		}
		s.afterCR = c == '\r'
	}
	return text, err
}
