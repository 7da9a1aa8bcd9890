package binlog

import (
	"encoding/binary"
	"errors"
)

// A logCursor reads fields. After its first error it reads zeros.
type logCursor struct {
	input []byte
	at    int
	err   error
}

var errTorn = errors.New("it runs past the end of the log")

func (c *logCursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.at = len(c.input)
}

func (c *logCursor) bytes(n int) []byte {
	if n > len(c.input)-c.at {
		c.fail(errTorn)
		return make([]byte, n)
	}
	c.at += n
	return c.input[c.at-n : c.at]
}

func (c *logCursor) byte() byte { return c.bytes(1)[0] }

func (c *logCursor) take(tag byte) bool {
	found := c.at < len(c.input) && c.input[c.at] == tag
	if found {
		c.at++
	}
	return found
}

func (c *logCursor) number() uint64 {
	n, size := binary.Uvarint(c.input[c.at:])
	if size == 0 {
		c.fail(errTorn)
	} else if size < 0 {
		c.fail(errors.New("a number has more than 64 bits"))
	}
	c.at += max(size, 0)
	return n
}

// count reads the number of some things that take at least a byte each.
func (c *logCursor) count() int {
	n := c.number()
	if n > uint64(len(c.input)-c.at) {
		c.fail(errTorn)
		return 0
	}
	return int(n)
}

func (c *logCursor) string() string { return string(c.bytes(c.count())) }
