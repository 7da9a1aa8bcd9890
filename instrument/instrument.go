// Package instrument prepares a build overlay under which the go command
// compiles a program that records itself. The program's tree is never edited.
package instrument

import (
	"context"
	"errors"
)

// A Config says what to instrument.
type Config struct {
	Dir        string   // where the go command will run; default: the current folder
	Patterns   []string // the packages that will be built; default: ./...
	Tests      bool     // their tests will be built too
	Watch      []string // packages, types, field paths and methods; default: the main module
	BuildFlags []string // flags such as -tags, which decide what is compiled
	Env        []string // the go command's environment; default: this process's
}

// An Overlay instruments every go build that runs under its environment.
type Overlay struct {
	Env      []string // variables to add to a command's environment
	Warnings []string // what will not be recorded, and where
}

// Prepare rewrites the program that cfg describes and returns the overlay
// that builds it.
func Prepare(ctx context.Context, cfg Config) (*Overlay, error) {
	return nil, errors.New("instrumentation is not built yet")
}
