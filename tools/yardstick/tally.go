package main

// This file counts up scores, and holds the counts against the targets.

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A share is so many of so many.
type share struct{ n, of int }

func (s *share) count(yes bool) {
	s.of++
	if yes {
		s.n++
	}
}

func (s *share) add(more share) { s.n, s.of = s.n+more.n, s.of+more.of }

func (s share) atLeast(percent int) bool { return 100*s.n >= percent*s.of }
func (s share) atMost(percent int) bool  { return 100*s.n <= percent*s.of }
func (s share) under(percent int) bool   { return s.n == 0 || !s.atLeast(percent) }

func (s share) String() string {
	if s.of == 0 {
		return "–"
	}
	return fmt.Sprintf("%d of %d (%.0f%%)", s.n, s.of, 100*float64(s.n)/float64(s.of))
}

// A tally is the figures of one system, or of several.
type tally struct {
	wanted    share // found, of all
	accidents share // of the rows shown
	failing   share // of the fresh runs
	caught    share // of the bugs
	kept      share // of the wanted that were found: those that are under meaningless names too

	// Of suites.
	plainSame, recordedSame share // the tries in which each test had its usual plain result
	named                   share // of the bugs caught: those that fail the right tests
	uncheckedBugs           int

	conditional          share // of the rows shown
	doubtful, unlabelled int
	unrecordedBugs       int
	unrenamed            int     // systems
	risk                 float64 // the mean
	took                 time.Duration
}

func tallyOf(scores ...*score) tally {
	var t tally
	for _, sc := range scores {
		for i, f := range sc.finds {
			t.wanted.count(f.rank > 0)
			if f.rank > 0 && sc.renamed != nil {
				t.kept.count(sc.renamed[i].rank > 0)
			}
		}
		for _, r := range sc.rows {
			t.accidents.count(r.label == accident)
			t.conditional.count(r.label == conditional)
			t.doubtful += oneIf(r.Doubtful)
			t.unlabelled += oneIf(r.needsLabel())
		}
		for _, failed := range sc.fresh {
			t.failing.count(len(failed) > 0)
		}
		for _, c := range sc.catches {
			t.caught.count(len(c.by) > 0)
			t.unrecordedBugs += oneIf(c.runs == 0)
			if sc.isSuite() && len(c.by) > 0 {
				t.named.count(c.naming.isRight())
				t.uncheckedBugs += oneIf(c.naming.runs == 0)
			}
		}
		t.plainSame.add(sc.results.plain)
		t.recordedSame.add(sc.results.recorded)
		t.unrenamed += oneIf(sc.renamed == nil)
		t.risk += sc.risk / float64(len(scores))
		t.took += sc.took
	}
	return t
}

func oneIf(yes bool) int {
	if yes {
		return 1
	}
	return 0
}

// A target is what the miner should reach, over all systems and on each.
type target struct {
	text          string
	overall, each func(tally) bool

	// lacks says what must be done before one system's figure can be trusted, or "".
	lacks func(tally) string
}

var targets = []target{
	{
		text:    "Wanted invariants in the first 25 rows: 75%, and half on each",
		overall: func(t tally) bool { return t.wanted.atLeast(75) },
		each:    func(t tally) bool { return t.wanted.atLeast(50) },
		lacks:   func(tally) string { return "" },
	},
	{
		text:    "Accidents: under 10% of the rows, and at most 4 on each",
		overall: func(t tally) bool { return t.accidents.under(10) },
		each:    func(t tally) bool { return t.accidents.n <= 4 },
		lacks:   func(t tally) string { return textIf(t.unlabelled > 0, "rows without a label") },
	},
	{
		text:    "Fresh runs that fail: under 3%, and at most 2 of 20 on each",
		overall: func(t tally) bool { return t.failing.under(3) },
		each:    func(t tally) bool { return t.failing.atMost(10) },
		lacks:   func(t tally) string { return textIf(t.failing.of < freshRuns, "too few fresh runs") },
	},
	{
		text:    "Planted bugs caught: 80%, and one on each",
		overall: func(t tally) bool { return t.caught.atLeast(80) },
		each:    func(t tally) bool { return t.caught.n >= 1 },
		lacks:   func(t tally) string { return textIf(t.unrecordedBugs > 0, "bugs without a run") },
	},
	{
		text:    "Wanted invariants still found under meaningless names: 90%",
		overall: func(t tally) bool { return t.kept.atLeast(90) },
		each:    func(tally) bool { return true },
		lacks:   func(t tally) string { return textIf(t.unrenamed > 0, "no renaming") },
	},
}

// suiteTargets are asked of the suites besides.
var suiteTargets = []target{
	{
		text:    "Every test has the result that it has plain",
		overall: func(tally) bool { return true },
		each:    func(t tally) bool { return t.recordedSame.atLeast(100) },
		lacks:   func(t tally) string { return textIf(t.plainSame.of == 0, "no plain run") },
	},
	{
		text:    "Each bug that is caught fails the right tests",
		overall: func(tally) bool { return true },
		each:    func(t tally) bool { return t.named.n+t.uncheckedBugs == t.named.of },
		lacks:   func(t tally) string { return textIf(t.uncheckedBugs > 0, "bugs without a checked run") },
	},
}

func textIf(yes bool, text string) string { return strings.Repeat(text, oneIf(yes)) }

// shortfalls says why the scores do not meet the target. It is empty if they do.
func (tg target) shortfalls(scores []*score) []string {
	var reasons, short, lacking []string
	var lack string
	for _, sc := range scores {
		t := tallyOf(sc)
		if !tg.each(t) {
			short = append(short, sc.name)
		}
		if tg.lacks(t) != "" {
			lack, lacking = tg.lacks(t), append(lacking, sc.name)
		}
	}
	reasons = append(reasons,
		textIf(!tg.overall(tallyOf(scores...)), "short over all"),
		textIf(short != nil, "short on "+strings.Join(short, ", ")),
		textIf(lacking != nil, lack+" on "+strings.Join(lacking, ", ")))
	return slices.DeleteFunc(reasons, func(reason string) bool { return reason == "" })
}
