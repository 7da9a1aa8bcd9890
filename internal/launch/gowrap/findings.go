package gowrap

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/record/marks"
)

// Findings are what the builds have to tell the user.
type Findings struct {
	Warnings []string // since the last call
	Gaps     []marks.Gap
	Failure  error // of cutmine, to instrument a build
	Missing  error // a --watch has matched in no build
}

// Findings returns those of the builds so far.
func (w *Wrapper) Findings() Findings {
	l, err := w.ledger()
	if err != nil {
		return Findings{Failure: err}
	}
	// With a --watch, Missing says so. And a build that was only rehearsed proves nothing.
	if !l.HasState && len(l.Config.Watch) == 0 && len(l.Linked) > 0 {
		l.warn(l.Stateless)
	}
	found := Findings{Gaps: l.Gaps, Missing: l.unmatched()}
	for _, warning := range l.Warnings {
		if !slices.Contains(w.told, warning) {
			w.told, found.Warnings = append(w.told, warning), append(found.Warnings, warning)
		}
	}
	if l.Failure != "" {
		found.Failure = errors.New(l.Failure)
	}
	return found
}

func (l *ledger) unmatched() error {
	if len(l.Unmatched) == 0 {
		return nil
	}
	first := slices.Min(slices.Collect(maps.Keys(l.Unmatched)))
	return fmt.Errorf("--watch %s: %s", strings.TrimPrefix(first, l.Config.Dir+"/"), l.Unmatched[first])
}
