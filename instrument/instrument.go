// Package instrument prepares a build overlay under which the go command
// compiles a program that records itself. The program's tree is never edited.
//
// [Prepare] returns the variables to add to the go command's environment. A
// binary that is built under them writes its log into the folder that
// CUTMINE_LOGS names, for package trace to read. [Explain] shows what would be
// recorded and why, and builds nothing.
package instrument

import (
	"context"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/overlay"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A Config says what to instrument.
type Config struct {
	Dir        string   // where the go command will run; default: the current folder
	Patterns   []string // the packages that will be built; default: ./...
	Tests      bool     // their tests will be built too
	Watch      []string // packages, types, field paths and methods; default: the main module
	Auto       bool     // also log the sliced locals at the entries and exits of functions
	Inband     bool     // messages carry vector clocks, for nodes behind a proxy or NAT
	BuildFlags []string // flags such as -tags, which decide what is compiled
	Env        []string // the go command's environment; default: this process's
}

// An Overlay instruments every go build that runs under its environment.
type Overlay struct {
	Env      []string // variables to add to a command's environment
	Warnings []string // what will not be recorded, and where

	// Roles describes what will be recorded, each in the JSON of the logs. It is
	// nil if the program may name more as it runs.
	Roles []string
}

// Prepare rewrites the program that cfg describes and returns the overlay
// that builds it. The overlay is kept in the user's cache folder, so preparing
// an unchanged program again only lists its files.
func Prepare(ctx context.Context, cfg Config) (*Overlay, error) {
	o, err := overlay.Prepare(ctx, overlay.Config{Build: cfg.build(), Request: cfg.request(), Inband: cfg.Inband})
	if o == nil {
		return nil, err
	}
	return &Overlay{Env: o.Env, Warnings: o.Warnings, Roles: o.Roles}, err
}

func (cfg Config) build() load.Build {
	return load.Build{Dir: cfg.Dir, Patterns: cfg.Patterns, Tests: cfg.Tests, BuildFlags: cfg.BuildFlags, Env: cfg.Env}
}

func (cfg Config) request() watch.Request { return watch.Request{Watch: cfg.Watch, Auto: cfg.Auto} }
