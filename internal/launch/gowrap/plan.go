package gowrap

// This file decides how one build is made: under which overlay, or as it is.
//
// The builds of a run must agree on what they record, or a role would have other
// variables in the server than in the test that drives it. So each build is sliced
// together with the ledger's scope, and also watches what earlier builds have chosen.
// A plan is kept with a digest of its files, so the same build again costs only that.

import (
	"context"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/overlay"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A plan is how one build is to be made.
type plan struct {
	Settings goEnv
	Fallback string // the file that describes its overlay, or "" if it is left alone

	Linked   []string // the import paths of its packages, if it is instrumented
	Roles    []string
	Warnings []string
	Broken   bool // the go command is likely to refuse it

	// The plan is good for as long as its inputs have this digest.
	Inputs []string
	Digest string
}

func (l *ledger) planAll(ctx context.Context, builds []build) (plans []*plan, err error) {
	for _, b := range builds {
		p, err := l.plan(ctx, b)
		if err != nil {
			return nil, err
		}
		plans = append(plans, p)
	}
	return plans, nil
}

// remembered returns the plan of an earlier build like b, unless a file has
// changed since. So a node that is restarted is not held up.
func (l *ledger) remembered(b build) *plan {
	if p := l.Plans[b.key()]; p != nil && p.Digest == digestOf(p.Inputs...) {
		return p
	}
	return nil
}

// plan returns how to make a build.
func (l *ledger) plan(ctx context.Context, b build) (*plan, error) {
	if p := l.remembered(b); p != nil {
		return p, nil
	}
	s, err := b.survey(ctx)
	if err != nil {
		// The command is at fault, and the go command says so best.
		return &plan{Settings: s.goEnv, Broken: true}, nil
	}
	p := &plan{Settings: s.goEnv, Inputs: s.inputs()}
	p.Digest = digestOf(p.Inputs...)
	if err := l.instrument(ctx, b, s, p); err != nil {
		return nil, err
	}
	if !p.Broken && p.Fallback != "" && b.hasKnownInputs(s) {
		l.Plans[b.key()] = p
	}
	return p, nil
}

// hasKnownInputs reports whether only a change to s.inputs can change the build.
func (b build) hasKnownInputs(s survey) bool {
	if gocmd.FlagValue(append(gocmd.SplitWords(s.GOFLAGS), b.Hooks...), "overlay") != "" {
		return false
	}
	return !slices.ContainsFunc(b.Packages, func(pattern string) bool { // a new folder may come to match
		return strings.Contains(pattern, "...") || slices.Contains([]string{"all", "tool", wholeModule}, pattern)
	})
}

// instrument gives p an overlay, if the build has code of the target or watched
// state. Any other is a tool's, and is left alone.
func (l *ledger) instrument(ctx context.Context, b build, s survey, p *plan) error {
	isTarget := slices.ContainsFunc(s.packages, func(pkg listed) bool { return l.owns(s, pkg) })
	if len(s.packages) == 0 || !isTarget && len(l.Config.Watch) == 0 {
		return nil
	}
	var linked, modules []string
	for _, pkg := range s.packages {
		linked = appendNew(linked, pkg.path())
	}
	prepared, err := l.prepare(ctx, l.configure(b, s), linked)
	if err != nil {
		return err
	}
	for _, pkg := range s.packages {
		if pkg.Module != nil && (l.owns(s, pkg) || slices.Contains(prepared.Modules, pkg.Module.Path)) {
			modules = appendNew(modules, pkg.Module.Path)
		}
	}
	if !isTarget && len(modules) == 0 {
		return nil
	}
	l.Modules = appendNew(l.Modules, slices.Concat(modules, prepared.Modules)...)

	for name := range l.Unmatched {
		l.Unmatched[name] = prepared.Unmatched[name]
		if l.Unmatched[name] == "" {
			delete(l.Unmatched, name)
		}
	}
	l.HasState = l.HasState || prepared.Stateless == ""
	l.Stateless = prepared.Stateless
	p.Linked, p.Roles, p.Warnings = linked, prepared.Roles, prepared.Warnings
	for _, pkg := range s.packages {
		if warning := prepared.Broken[pkg.ImportPath]; warning != "" {
			p.Broken, p.Warnings = true, append(p.Warnings, warning)
		}
	}
	p.Fallback, err = l.folder.saveFallback(prepared, s.GOROOT)
	return err
}

// owns reports whether a package of a build is the target's.
func (l *ledger) owns(s survey, pkg listed) bool {
	isMain := pkg.Module == nil || pkg.Module.Main
	if isMain && (l.Home == "" || sameFile(s.home(), l.Home)) {
		return true
	}
	return pkg.isLocal() && within(pkg.Dir, l.Root) // as in a module within the target's
}

// configure describes a build, and the scope beside it, to package overlay.
func (l *ledger) configure(b build, s survey) overlay.Config {
	cfg := l.Config
	switch {
	case s.home() == "":
		cfg.Patterns = nil
	case !sameFile(s.home(), l.Home):
		cfg.Patterns, cfg.Tests = []string{wholeModule}, false
	}
	own := s.roots()
	if b.namesFiles() {
		own = b.Packages
	}
	cfg.Dir, cfg.Patterns = b.dir, appendNew(slices.Clone(cfg.Patterns), own...)
	cfg.Tests, cfg.BuildFlags = cfg.Tests || b.Verb == "test", b.SelectingFlags()
	// An overlay is merged with those hooks that it finds in GOFLAGS.
	cfg.Env = setenv(b.env, "GOFLAGS", strings.TrimSpace(s.GOFLAGS+" "+gocmd.JoinWords(b.buildHooks())))
	return cfg
}

// prepare returns an overlay that watches, in the linked packages, whatever any
// build of the run has chosen to.
func (l *ledger) prepare(ctx context.Context, cfg overlay.Config, linked []string) (*overlay.Overlay, error) {
	prepared, err := overlay.Prepare(ctx, cfg)
	if err != nil {
		return nil, err
	}
	for _, choice := range l.Chosen {
		own := slices.ContainsFunc(prepared.Chosen, func(c watch.Choice) bool { return c.Watch == choice.Watch })
		if !own && slices.Contains(linked, choice.Package) {
			cfg.Also = append(cfg.Also, choice)
		}
	}
	for _, choice := range prepared.Chosen {
		if slices.Contains(linked, choice.Package) {
			l.choose(choice)
		}
	}
	if cfg.Also == nil {
		return prepared, nil
	}
	return overlay.Prepare(ctx, cfg)
}
