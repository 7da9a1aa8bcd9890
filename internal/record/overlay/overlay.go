// Package overlay makes the go command compile a program that records itself.
//
// [Prepare] takes a program through the packages load, watch and rewrite, and adds
// the files of package stdlib. It stores them all in a cache (cache.go), and names
// them to the go command by its -overlay flag, in GOFLAGS (mount.go). So the
// program's tree is never edited, and any go command under that environment will do.
package overlay

import (
	"context"
	"fmt"
	"maps"

	"github.com/cutmine/cutmine/internal/record/load"
	"github.com/cutmine/cutmine/internal/record/rewrite"
	"github.com/cutmine/cutmine/internal/record/stdlib"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A Config says what to instrument.
type Config struct {
	load.Build
	watch.Request
	Inband bool // messages carry vector clocks, for nodes behind a proxy or NAT
}

// An Overlay instruments every go build that runs under its environment.
type Overlay struct {
	Env []string // variables to add to a command's environment
	watch.Summary
}

// Prepare rewrites the program that cfg describes and returns the overlay
// that builds it. The overlay is kept in the user's cache folder, so preparing
// an unchanged program again only lists its files.
func Prepare(ctx context.Context, cfg Config) (*Overlay, error) {
	prog, err := load.List(ctx, cfg.Build)
	if err != nil {
		return nil, err
	}
	c, err := openCache()
	if err != nil {
		return nil, err
	}
	key, err := fingerprint(prog, cfg)
	if err != nil {
		return nil, err
	}
	if overlay, ok := c.lookup(key); ok {
		return overlay, nil
	}

	files, err := stdlib.Files(prog.Tool)
	if err == nil && cfg.Inband {
		err = stdlib.CarryClocks(prog.Tool, files)
	}
	if err != nil {
		return nil, err
	}
	prog.TypeCheck()
	p, err := watch.NewPlan(ctx, prog, cfg.Request)
	if err != nil {
		return nil, err
	}
	p.FindUsages(ctx)
	maps.Copy(files, rewrite.Files(p))
	summary := p.Summary()
	if err := stdlib.TapBufconn(prog, files); err != nil {
		summary.Warnings = append(summary.Warnings, err.Error())
	}
	env, err := mount(c, prog, files)
	if err != nil {
		return nil, fmt.Errorf("cannot write the overlay: %w", err)
	}
	overlay := &Overlay{Env: env, Summary: summary}
	return overlay, c.remember(key, overlay)
}
