package runner

// This file tells from a binary's bytes whose code it has, and whether it records.

import (
	"bytes"
	"debug/buildinfo"
	"io"
	"os"
	"slices"
	"strings"
)

// A program is a Go binary that a node ran.
type program struct {
	modules []string // its own first, if it has one
	records bool
	inTree  bool // it was built from files in the target's folder, and names no module
}

// examine returns what the file at path is, or nil if it is no Go program.
func (l *lookout) examine(path string) *program {
	f, err := os.Open(path)
	if err != nil {
		return nil // the process has ended, or is another user's
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil
	}
	same := func(old os.FileInfo) bool { return os.SameFile(old, info) && old.ModTime().Equal(info.ModTime()) }
	if i := slices.IndexFunc(l.files, same); i >= 0 {
		return l.programs[i]
	}
	var b *program
	if !isThisProgram(path) {
		b = l.read(f)
	}
	l.files, l.programs = append(l.files, info), append(l.programs, b)
	if b != nil && b.records && len(b.modules) > 0 {
		l.recording = append(l.recording, b.modules[0])
	}
	return b
}

func (l *lookout) read(f *os.File) *program {
	build, err := buildinfo.Read(f)
	if err != nil || strings.HasPrefix(build.Path, "cmd/") { // the go command and its tools
		return nil
	}
	// A build does not say if it had an overlay. But only the recorder has reason
	// to name both of these variables.
	b := &program{records: holds(f, logsVariable) && holds(f, "CUTMINE_LIMIT")}
	if build.Main.Path != "" {
		b.modules = append(b.modules, build.Main.Path)
	} else if folder := l.target().Folder; folder != "" {
		b.inTree = holds(f, folder+"/")
	}
	for _, m := range build.Deps {
		if !b.records {
			b.modules = append(b.modules, m.Path)
		}
	}
	return b
}

// holds reports whether text is in a file, which may be large.
func holds(f io.ReaderAt, text string) bool {
	const step = 1 << 20
	chunk := make([]byte, step+len(text))
	for at := int64(0); ; at += step {
		n, err := f.ReadAt(chunk, at)
		if bytes.Contains(chunk[:n], []byte(text)) {
			return true
		}
		if err != nil {
			return false
		}
	}
}

// isThisProgram reports whether path leads to cutmine's own binary.
func isThisProgram(path string) bool {
	self, err := os.Executable()
	return err == nil && sameFile(self, path)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
