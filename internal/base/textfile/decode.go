package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
)

// decode returns r's text as UTF-8 without a byte-order mark. The content
// decides how, not the file's name.
func decode(r io.Reader) (io.Reader, error) {
	in, head, err := peek(r)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		if in, head, err = peek(unzipped); err != nil {
			return nil, err
		}
	}

	// UTF-16 without a mark shows in the zero half of an ASCII character.
	switch {
	case bytes.HasPrefix(head, []byte(byteOrderMark)):
		_, err := in.Discard(len(byteOrderMark))
		return in, err
	case len(head) < 2:
		return in, nil
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in), nil
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in), nil
	}
	return in, nil
}

const byteOrderMark = "\uFEFF"

// peek returns the first bytes of r, and a reader that still has them.
func peek(r io.Reader) (*bufio.Reader, []byte, error) {
	in := bufio.NewReaderSize(r, 32<<10)
	head, err := in.Peek(len(byteOrderMark))
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return in, head, err
}
