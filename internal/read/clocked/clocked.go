// Package clocked reads the logs of GoVector, Dinv and ShiViz, in which each event is
// stamped with a vector clock and described in words. It also writes ShiViz's.
//
// A run may be spread over files of several dialects. So all files are scanned first
// (govector.go, dinv.go, shiviz.go), then sorted into runs (runs.go), and only then
// is each run built (build.go).
package clocked

import (
	"errors"
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/input"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A dialect is one way of writing stamped events down.
type dialect struct {
	claims func(head []byte) bool
	scan   func(*scanner) error
}

// dialects lists what needs no pattern from the user. The first that claims a file has it.
var dialects = []dialect{
	{isDinvDump, (*scanner).scanDinvDump},
	{hasShiVizHeader, (*scanner).scanShiViz},
	{isGoVector, (*scanner).scanGoVector},
	{isShiVizDefault, (*scanner).scanShiVizDefault},
}

// Claims reports whether a file that begins with head is in a dialect that needs no
// pattern from the user.
func Claims(head []byte) bool {
	return slices.ContainsFunc(dialects, func(d dialect) bool { return d.claims(head) })
}

// A stampedEvent is an entry of a log.
type stampedEvent struct {
	host    string
	clock   []namedCount
	count   int64 // the host's own entry
	weight  int64 // the sum of the entries
	time    int64
	message string
	fields  []field // the variables that it gives outside its message

	repeats bool // its node's entry before it has the same count

	dump  bool   // it is no event, but the state at some time after one
	point string // where it was dumped

	path string
	line int
}

type field struct {
	name  string
	value value.Value
}

func (e *stampedEvent) place() string { return fmt.Sprintf("%s:%d", e.path, e.line) }

// variables yields those of the message, and then the fields, which so prevail.
func (e *stampedEvent) variables(yield func(string, value.Value) bool) {
	for name, val := range pairs(e.message) {
		if !yield(name, val) {
			return
		}
	}
	for _, f := range e.fields {
		if !yield(f.name, f.value) {
			return
		}
	}
}

// A section is the part of a file between two delimiters.
type section struct {
	label  string
	events []*stampedEvent
}

// A stampedLog is a file's sections, none of them empty.
type stampedLog struct {
	path     string
	sections []*section
}

// Read returns the runs in the files of a folder, or in files that the user named if
// folder is "". In a folder, a file without events is left out with a warning.
func Read(folder string, files []input.File) ([]*model.Run, error) {
	var logs []*stampedLog
	var warnings []string
	hosts := map[string]string{}
	for _, in := range files {
		s := &scanner{Syntax: in.Syntax, log: &stampedLog{path: in.Path}, hosts: hosts}
		switch err := s.scan(in); {
		case folder != "" && (errors.Is(err, ErrNoMatch) || errors.Is(err, input.ErrEmpty)):
			warnings = append(warnings, err.Error()+"; the file is left out")
		case err != nil:
			return nil, err
		default:
			logs, warnings = append(logs, s.log), append(warnings, s.warnings...)
		}
	}
	if len(logs) == 0 {
		return nil, nil // the folder may have other runs
	}
	runs, err := stampedRuns(folder, logs)
	if err != nil {
		return nil, err
	}
	runs[0].Warnings = append(warnings, runs[0].Warnings...)
	return runs, nil
}
