package runner

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"unicode/utf8"
)

// maxPartial is the most output held back in wait for the end of its line.
const maxPartial = 64 << 10

// A console interleaves the nodes' output by whole lines, each under its
// node's name. Errors in writing are dropped, so that they stall no node.
type console struct {
	stdout, stderr io.Writer
	width          int // of the longest name

	mu      sync.Mutex // held while writing to stdout or stderr
	writers []*labelWriter
}

func newConsole(cfg Config) *console {
	c := &console{stdout: cfg.Stdout, stderr: cfg.Stderr}
	for _, n := range cfg.Nodes {
		c.width = max(c.width, utf8.RuneCountInString(n.Name))
	}
	return c
}

// label returns the standard output and error for the named node.
func (c *console) label(name string) (stdout, stderr io.Writer) {
	label := fmt.Sprintf("%-*s | ", c.width, name)
	out := &labelWriter{mu: &c.mu, to: c.stdout, label: label}
	err := &labelWriter{mu: &c.mu, to: c.stderr, label: label}
	c.writers = append(c.writers, out, err)
	return out, err
}

func (c *console) notef(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	fmt.Fprintf(c.stderr, "cutmine: %s\n", fmt.Sprintf(format, args...))
}

// flush writes the lines that ended nodes left unfinished.
func (c *console) flush() {
	for _, w := range c.writers {
		if len(w.partial) > 0 {
			fmt.Fprintln(w)
		}
	}
}

type labelWriter struct {
	mu      *sync.Mutex
	to      io.Writer
	label   string
	partial []byte // the start of a line
}

func (w *labelWriter) Write(p []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()

	w.partial = append(w.partial, p...)
	whole := bytes.LastIndexByte(w.partial, '\n') + 1
	if len(w.partial)-whole > maxPartial {
		w.partial = append(w.partial, '\n')
		whole = len(w.partial)
	}
	var labelled []byte
	for line := range bytes.Lines(w.partial[:whole]) {
		labelled = append(append(labelled, w.label...), line...)
	}
	w.partial = append(w.partial[:0], w.partial[whole:]...)
	_, _ = w.to.Write(labelled)
	return len(p), nil
}
