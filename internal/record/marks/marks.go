// Package marks holds what "cutmine run" knows of a run that no process's log
// can say. It leaves that in the log folder, for whoever reads the logs.
package marks

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Each of these files has a mark a line, with tabs between its fields.
const (
	GapFile   = "UNRECORDED" // cause, remedy, role
	DeathFile = "DIED"       // a sentence that begins with the node's name and a space
)

// A Gap is state that was not recorded.
type Gap struct {
	Cause, Remedy string
	Role          string // or "" for every role
}

// AddGap notes a gap in a log folder, unless it is noted.
func AddGap(folder string, g Gap) error {
	return add(filepath.Join(folder, GapFile), g.Cause, g.Remedy, g.Role)
}

// AddDeath notes that a node died though nothing asked it to.
func AddDeath(folder, sentence string) error {
	return add(filepath.Join(folder, DeathFile), sentence)
}

// Gaps returns those of a log folder. A file of them that cannot be read is one too.
func Gaps(folder string) (gaps []Gap) {
	lines, err := read(filepath.Join(folder, GapFile))
	if err != nil {
		return []Gap{{Cause: "something was not recorded: " + err.Error(), Remedy: "make that file readable"}}
	}
	for _, line := range lines {
		cause, rest, _ := strings.Cut(line, "\t")
		remedy, role, _ := strings.Cut(rest, "\t")
		gaps = append(gaps, Gap{Cause: cause, Remedy: remedy, Role: role})
	}
	return gaps
}

// Deaths returns the sentences of a log folder.
func Deaths(folder string) []string {
	lines, err := read(filepath.Join(folder, DeathFile))
	if err != nil {
		return []string{"some node died: " + err.Error()}
	}
	return lines
}

func read(path string) ([]string, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' }), err
}

var flatten = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")

func add(path string, fields ...string) error {
	for i, field := range fields {
		fields[i] = flatten.Replace(field)
	}
	line := strings.Join(fields, "\t")
	if lines, err := read(path); err != nil || slices.Contains(lines, line) {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	_, err = f.WriteString(line + "\n")
	return errors.Join(err, f.Close())
}

// Workload is the name of the node whose end stops the run.
const Workload = "workload"
