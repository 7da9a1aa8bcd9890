// Package monitor checks invariants while a system runs.
//
// It decides them again and again on a window of the run. A violation that is yet
// to come pairs a later state with ones that may be concurrent with it, so the
// window reaches back to the oldest state that some node has not yet heard of.
package monitor

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/binlog"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/internal/trial/project"
	"github.com/cutmine/cutmine/trace"
)

const (
	interval = 100 * time.Millisecond // the least time between two looks
	lag      = 20 * time.Millisecond  // lets a record be followed by those that complete it
	overlap  = time.Second            // the least that a window keeps

	// maxEvents bounds a window, and so the memory.
	maxEvents = 200_000

	// gathering is how long to wait for more members before a role counts as whole.
	gathering = 3 * time.Second
)

var (
	errNothing  = errors.New("nothing was recorded")
	errCutShort = errors.New("the run was stopped at another line's violation, and so did not reach its last state")
)

// A Monitor checks one run.
type Monitor struct {
	Logs       string
	Invariants []string
	Skew       *time.Duration // if clocks are trusted
	Hints      project.Hints
	Warn       func(warning string)

	cutShort bool // it had the run stopped
	follower *binlog.Follower
	retirer  project.Retirer
	results  []infer.Result
	suspect  []bool // it was violated at the last look
	held     []bool // since the last member came
	members  int
	joined   time.Time // when that was
	warned   []string
}

// Watch returns when an invariant is violated, or else when ctx is done.
func (m *Monitor) Watch(ctx context.Context) (violated bool, err error) {
	m.follower, m.retirer.Hints = binlog.Follow(m.Logs), m.Hints
	m.results, m.suspect, m.held = make([]infer.Result, len(m.Invariants)), make([]bool, len(m.Invariants)), make([]bool, len(m.Invariants))
	for i, text := range m.Invariants {
		m.results[i] = infer.Result{Text: text, Verdict: infer.Unknown, Err: errNothing}
	}
	for pause := interval; ; {
		select {
		case <-ctx.Done():
			return false, nil
		case <-time.After(pause):
		}
		start := time.Now()
		if violated, err := m.look(start.Add(-lag), false); violated || err != nil {
			m.cutShort = true
			return violated, err
		}
		if pause = max(interval, time.Since(start)); slices.Contains(m.suspect, true) { // the nodes get half the time
			pause = lag
		}
	}
}

// Results returns the verdicts, once Watch has returned and the nodes have stopped.
func (m *Monitor) Results() ([]infer.Result, error) {
	_, err := m.look(time.Now(), true)
	return m.results, err
}

func (m *Monitor) look(until time.Time, last bool) (violated bool, err error) {
	runs, err := m.follower.Window(until.UnixNano())
	if err != nil || len(runs) == 0 {
		return false, err
	}
	if last { // by now, what the hints name has had its chance to appear
		if _, err := m.Hints.VetValues(lang.NewSchema(runs...)); err != nil {
			return false, err
		}
	}
	m.retirer.Retire(runs)
	for i, run := range runs {
		for _, warning := range run.Warnings {
			m.warn(warning)
		}
		if m.Skew != nil {
			if runs[i], err = run.TrustClocks(*m.Skew); err != nil {
				return false, err
			}
		}
	}
	m.countMembers(runs, until)
	pending := false
	for i, r := range m.check(runs, until, last) {
		// The end of a log may mislead, so a violation must be seen twice. And a sum, or
		// quiet, says nothing of the cuts that lack a member, even one that is yet to start.
		whole := m.held[i] || until.Sub(m.joined) > gathering || !speaksOfRoles(r.Text, runs)
		confirmed := last || m.suspect[i] && whole
		if m.suspect[i] = r.Verdict == infer.Violated; m.suspect[i] && !confirmed {
			pending = true
			continue
		}
		violated, m.held[i] = violated || m.suspect[i], m.held[i] || r.Verdict == infer.Holds
		// Nothing is forgotten after a violation. If the last look does not find it
		// again, a gap has come to light that may hold the members which make it good.
		if undone := m.results[i].Verdict == infer.Violated && r.Verdict == infer.Unknown; undone && hasGaps(runs) && !errors.Is(r.Err, search.ErrLimit) {
			m.results[i] = r
		}
		m.results[i] = Weightier(m.results[i], r)
	}
	if violated || pending || last {
		return violated, nil
	}
	return false, m.follower.Forget(m.oldestNeeded(runs, until))
}

// check decides the invariants on a window. Those about the last state of a run are
// decided only on the runs that are over, as a test's may be before the others.
func (m *Monitor) check(runs []*trace.Run, until time.Time, last bool) []infer.Result {
	over := slices.DeleteFunc(slices.Clone(runs), func(run *trace.Run) bool {
		return !last && model.Stopped(run) >= until.UnixNano()
	})
	isFinal := func(text string) bool { return lang.ScopeOf(text) == lang.Finally }
	ongoing := infer.Check(runs, slices.DeleteFunc(slices.Clone(m.Invariants), isFinal), infer.Options{})
	results := make([]infer.Result, len(m.Invariants))
	for i, text := range m.Invariants {
		switch {
		case !isFinal(text):
			results[i], ongoing = ongoing[0], ongoing[1:]
		case m.cutShort:
			results[i] = infer.Result{Text: text, Verdict: infer.Unknown, Err: errCutShort}
		case len(over) == 0:
			results[i] = infer.Result{Text: text, Verdict: infer.Unknown, Err: errNothing}
		default:
			results[i] = infer.Check(over, []string{text}, infer.Options{})[0]
		}
	}
	return results
}

func hasGaps(runs []*trace.Run) bool {
	return slices.ContainsFunc(runs, func(run *trace.Run) bool { return len(run.Gaps) > 0 })
}

func (m *Monitor) warn(warning string) {
	if !slices.Contains(m.warned, warning) {
		m.warned = append(m.warned, warning)
		m.Warn(warning)
	}
}

func (m *Monitor) countMembers(runs []*trace.Run, now time.Time) {
	members := 0
	for _, run := range runs {
		for _, role := range run.Roles {
			members += len(role.Members)
		}
	}
	if members != m.members {
		m.members, m.joined = members, now
		clear(m.held)
	}
}

func speaksOfRoles(text string, runs []*trace.Run) bool {
	inv, err := lang.Parse(text, lang.NewSchema(runs...))
	return err == nil && (inv.Exists || inv.Scope == lang.Quiet || inv.Body().Contains(lang.Members))
}

// oldestNeeded returns the time before which the run can be forgotten.
func (m *Monitor) oldestNeeded(runs []*trace.Run, now time.Time) int64 {
	keep := overlap
	for _, text := range m.Invariants {
		keep = max(keep, overlap+lang.Exception(text))
	}
	oldest := int64(math.MaxInt64)
	for _, run := range runs {
		needed := oldestConcurrent(run, now.Add(-keep).UnixNano())
		if excess := len(run.Order) - maxEvents; excess > 0 {
			if e := run.Order[excess]; run.Nodes[e.Node].Times[e.State] > needed {
				needed = run.Nodes[e.Node].Times[e.State]
				m.warn("too much happened while some node heard nothing of another, so not all their states were compared; cutmine check compares them all")
			}
		}
		oldest = min(oldest, needed)
	}
	return oldest
}

// oldestConcurrent returns the time, if it is before a given one, of the oldest
// state of a node with members that may share a cut with the next of another.
func oldestConcurrent(run *trace.Run, before int64) int64 {
	cuts := blocks.New(run, blocks.Rules{})
	for a, older := range run.Nodes {
		for b, newer := range run.Nodes {
			if a == b || older.Members == nil || newer.Members == nil {
				continue
			}
			clock := cuts.Clock(int32(b), int32(a))
			// The state that is current at the moment of forgetting is kept.
			if next := clock.Need(int32(newer.Len())) + 1; int(next) <= older.Len() {
				before = min(before, older.Times[next]-1)
			}
		}
	}
	return before
}
