package gowrap

// This file prepares builds before any node starts.
//
// If the nodes' command lines show every build, as "go run ./server" does, only those
// packages are loaded, and a --watch that matches nothing is an error at once. A script
// may build anything, so there the whole module is loaded, tests included, and a
// --watch may yet be matched by a build that comes later.

import (
	"cmp"
	"context"
	"os"
	"slices"

	"github.com/cutmine/cutmine/internal/record/gocmd"
	"github.com/cutmine/cutmine/internal/record/watch"
)

// A Forecast is what the nodes' command lines show of their builds.
type Forecast struct {
	Builds   []gocmd.Command
	Complete bool // they can make no others

	Needs []watch.Need // what invariants will be checked on
	Wide  bool         // the state is to be chosen from the whole module, whatever is built
}

// rehearse prepares the builds that are foreseen. That finds mistakes before
// anything runs, settles what the slice chooses, and gives the fallback.
func (w *Wrapper) rehearse(ctx context.Context, l *ledger, dir string, forecast Forecast) error {
	var builds []build
	for _, c := range forecast.Builds {
		if at, err := gocmd.Folder(dir, c.Dir); err == nil { // or else the go command will object
			builds = append(builds, build{Command: c, dir: at, env: slices.Concat(os.Environ(), c.Env)})
		}
	}
	whole := build{Command: gocmd.Command{Verb: "test", Packages: []string{wholeModule}}, dir: l.Config.Dir, env: os.Environ()}

	certain := forecast.Complete && len(builds) > 0
	var plans []*plan
	var err error
	if certain {
		l.narrowScope(ctx, builds)
		if forecast.Wide && l.Home != "" {
			l.widenScope()
		}
		plans, err = l.planAll(ctx, builds)
	}
	// A test may build other packages than those that it imports.
	testsLackWatch := l.Config.Tests && len(l.Unmatched) > 0
	if err == nil && (!certain || testsLackWatch) {
		l.widenScope()
		if l.Home != "" {
			builds = slices.Insert(builds, 0, whole)
		}
		plans, err = l.planAll(ctx, builds)
	}
	if err != nil {
		return err
	}

	// What does not compile may have the missing names. The go command will say more.
	if certain && slices.ContainsFunc(plans, func(p *plan) bool { return p.Broken }) {
		certain = false
		w.Doomed = len(l.Unmatched) > 0 || len(l.Config.Watch)+len(l.Chosen) == 0
	}
	if err := l.unmatched(); err != nil && certain {
		return err
	} else if err != nil && !forecast.Complete {
		l.warn(err.Error() + " (an error, unless a later build has it)")
	}
	for _, p := range plans {
		l.Fallback = cmp.Or(l.Fallback, p.Fallback)
	}
	if certain {
		w.Roles, w.Stateless = commonRoles(plans), !l.HasState
	}
	w.Env, err = w.folder.enter(os.Environ(), l.Fallback)
	if err != nil {
		return err
	}
	return l.save()
}

// commonRoles returns the roles of the plans, if they all have the same.
func commonRoles(plans []*plan) []string {
	if slices.ContainsFunc(plans, func(p *plan) bool { return !slices.Equal(p.Roles, plans[0].Roles) }) {
		return nil
	}
	return plans[0].Roles
}
