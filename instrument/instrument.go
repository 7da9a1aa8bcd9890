// Package instrument prepares a build overlay under which the go command
// compiles a program that records itself. The program's tree is never edited.
package instrument

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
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

	// Lenient is for one build of many, which may have only a part of the system.
	// A Watch that matches nothing and a package that does not compile are then
	// no errors, and the Overlay lists them.
	Lenient bool
	// Also is what other builds of the system chose, to be watched here too.
	Also []Choice
}

// A Choice is a variable that the slice chose.
type Choice struct {
	Watch   string // as for Config.Watch
	Package string // the import path
	Role    string
}

// An Overlay instruments every go build that runs under its environment.
type Overlay struct {
	Env      []string // variables to add to a command's environment
	Warnings []string // what will not be recorded, and where

	// Roles describes what will be recorded, each in the JSON of the logs. It is
	// nil if the program may name more as it runs.
	Roles []string

	Chosen  []Choice // what was watched without being named
	Modules []string // the paths of the modules that declare watched state

	// These are set only under Config.Lenient.
	Stateless string            // a warning that there is nothing to record, or ""
	Unmatched map[string]string // by Config.Watch: why it matches nothing
	Broken    map[string]string // by the name that "go list" gives a package: a warning that it does not compile
}

// Prepare rewrites the program that cfg describes and returns the overlay
// that builds it. The overlay is kept in the user's cache folder, so preparing
// an unchanged program again only lists its files.
func Prepare(ctx context.Context, cfg Config) (*Overlay, error) {
	prog, err := list(ctx, cfg)
	if err != nil {
		return nil, err
	}
	c, err := openCache()
	if err != nil {
		return nil, err
	}
	key, err := prog.fingerprint()
	if err != nil {
		return nil, err
	}
	if overlay, ok := c.lookup(key); ok {
		return overlay, nil
	}

	hooks, err := prog.tool.hookLibrary()
	if err == nil && cfg.Inband {
		err = prog.tool.carryClocks(hooks)
	}
	if err != nil {
		return nil, err
	}
	p, err := prog.plan(ctx)
	if err != nil {
		return nil, err
	}
	maps.Copy(hooks, p.files)
	env, err := c.mount(prog, hooks)
	if err != nil {
		return nil, fmt.Errorf("cannot write the overlay: %w", err)
	}
	overlay := &Overlay{
		Env: env, Warnings: p.warnings, Roles: p.describeRoles(),
		Chosen: p.chosen(), Modules: p.watchedModules(), Unmatched: p.unmatched, Broken: p.broken, Stateless: p.stateless,
	}
	return overlay, c.remember(key, overlay)
}

// withDefaults fills in what the caller left out.
func (cfg Config) withDefaults() (Config, error) {
	if cfg.Env == nil {
		cfg.Env = os.Environ()
	}
	dir, err := filepath.Abs(cfg.Dir)
	if err != nil {
		return cfg, err
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return cfg, fmt.Errorf("%s: no such folder", cfg.Dir)
	}
	cfg.Dir = dir
	return cfg, nil
}

func (cfg Config) absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(cfg.Dir, path)
}
