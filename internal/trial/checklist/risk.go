package checklist

// This file says how far a mined table can be relied on.

import (
	"fmt"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// Above this risk, or below this many runs, the user is told to record more.
const (
	tolerableRisk = 0.1
	enoughRuns    = 3
)

// Doubtful counts the invariants that are saved only as comments.
func Doubtful(invariants []infer.Invariant) (n int) {
	for _, inv := range invariants {
		if inv.Doubtful {
			n++
		}
	}
	return n
}

// HasRisk reports whether a report's Risk means anything. It does not if nothing was
// found, or if the runs are samples of a program's points, and have no workload.
func HasRisk(r *infer.Report) bool { return len(r.Invariants) > 0 && len(r.Coverage) > 0 }

// Outlook says in two sentences how a fresh run is likely to fare against the saved
// file of a report on some runs. It is "" if the report has no risk.
func Outlook(r *infer.Report, runs []*trace.Run) string {
	if !HasRisk(r) {
		return ""
	}
	doubtful := Doubtful(r.Invariants)
	if doubtful == len(r.Invariants) {
		return "Every row is doubtful, so a saved file checks nothing. More runs would help."
	}
	var doubts string
	switch doubtful {
	case 0:
		doubts = "No row is doubtful"
	case 1:
		doubts = "1 row is doubtful, and is saved only as a comment"
	default:
		doubts = fmt.Sprintf("%d rows are doubtful, and are saved only as comments", doubtful)
	}
	_, rounds := model.Rounds(runs)
	if r.Risk > tolerableRisk || rounds < enoughRuns {
		doubts += "; more runs would help"
	}
	basis := page.Counted(rounds, "run")
	if rounds < len(runs) {
		basis += " of the tests"
	}
	return fmt.Sprintf("From %s, the estimated chance that a fresh run of the same workload fails the saved rows is %s. %s.", basis, chance(r.Risk), doubts)
}

// chance rounds an estimate, though never to a certainty.
func chance(p float64) string {
	switch percent := 100 * p; {
	case percent < 1:
		return "under 1%"
	case percent > 99:
		return "over 99%"
	default:
		return fmt.Sprintf("%.0f%%", percent)
	}
}
