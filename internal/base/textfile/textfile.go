// Package textfile reads text files line by line, however they were saved:
// UTF-8 with or without a byte-order mark or UTF-16, any line ending, and
// gzipped or not.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

// MaxLine is the length in bytes of the longest line that a File reads.
const MaxLine = 64 << 20

const bufferSize = 256 << 10

// A File is a text file being read. Its methods follow [bufio.Scanner].
type File struct {
	name   string
	text   io.Reader // UTF-8
	closer io.Closer // may be nil
	err    error     // why text ended; io.EOF if it ended well

	buf  []byte
	next int // buf[next:] has not been scanned
	// The first CR and LF in buf[next:], or len(buf) if there is none. Either
	// is stale once next has passed it. Remembering them means that a file
	// with one kind of line ending is searched for the other once per buffer.
	cr, lf int

	line   []byte
	number int
}

// Open opens the file at path.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f, err := New(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	f.closer = file
	return f, nil
}

// New returns a File that reads r, and goes by name in errors.
func New(name string, r io.Reader) (*File, error) {
	text, err := decode(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, cause(err))
	}
	return &File{name: name, text: text, buf: make([]byte, 0, bufferSize)}, nil
}

// Scan advances to the next line. It returns false at the end of the file or
// at an error.
func (f *File) Scan() bool {
	for {
		if f.cr < f.next {
			f.cr = f.find('\r', f.next)
		}
		if f.lf < f.next {
			f.lf = f.find('\n', f.next)
		}
		end := min(f.cr, f.lf)
		switch {
		case end-f.next > MaxLine:
			f.err = fmt.Errorf("line is longer than %d MiB", MaxLine>>20)
			return false
		case f.lf < len(f.buf) && f.lf == f.cr+1:
			return f.take(end, 2)
		case end < len(f.buf)-1, end < len(f.buf) && (end == f.lf || f.err != nil):
			return f.take(end, 1)
		case f.err == nil:
			f.fill() // no line ending yet, or a CR that an LF may follow
		case f.next < end && f.Err() == nil:
			return f.take(end, 0)
		default:
			return false
		}
	}
}

// take makes buf[next:end] the current line and skips its ending.
func (f *File) take(end, ending int) bool {
	f.line = bytes.TrimPrefix(f.buf[f.next:end:end], []byte(byteOrderMark)) // where files were joined
	f.next = end + ending
	f.number++
	return true
}

func (f *File) find(c byte, from int) int {
	if i := bytes.IndexByte(f.buf[from:], c); i >= 0 {
		return from + i
	}
	return len(f.buf)
}

// fill reads more text after what is still unscanned.
func (f *File) fill() {
	rest := f.buf[f.next:]
	switch {
	case len(rest) == cap(f.buf):
		f.buf = append(make([]byte, 0, min(2*len(rest), MaxLine+len("\r\n"))), rest...)
	case f.next > 0:
		f.buf = append(f.buf[:0], rest...)
	}
	f.next = 0

	var n int
	n, f.err = f.text.Read(f.buf[len(rest):cap(f.buf)])
	f.buf = f.buf[:len(rest)+n]
	from := max(len(rest)-1, 0) // rest has no line ending, but for a last CR
	f.cr, f.lf = f.find('\r', from), f.find('\n', from)
}

// Read reads the text with its line endings as they are. It is for a reader
// that finds the lines itself, and must not be mixed with Scan.
func (f *File) Read(p []byte) (int, error) {
	n, err := f.text.Read(p)
	return n, cause(err)
}

// Bytes returns the current line without its ending. The next call to Scan
// overwrites it.
func (f *File) Bytes() []byte { return f.line }

// Text returns a copy of the current line.
func (f *File) Text() string { return string(f.line) }

// Line returns the number of the current line, counting from 1.
func (f *File) Line() int { return f.number }

// Name returns the name that the file goes by in errors.
func (f *File) Name() string { return f.name }

// Err returns the error that stopped Scan, or nil at the end of the file.
func (f *File) Err() error {
	if f.err == nil || errors.Is(f.err, io.EOF) {
		return nil
	}
	return fmt.Errorf("%s:%d: %w", f.name, f.number+1, cause(f.err))
}

// Errorf returns an error about the current line, as "path:line: message".
func (f *File) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s:%d: %w", f.name, f.number, fmt.Errorf(format, args...))
}

// Close closes a file that Open opened.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// cause words a read error for a message that already names the file.
func cause(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("compressed file is cut short: %w", err)
	}
	return err
}
