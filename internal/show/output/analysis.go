// Package output is what the commands print: text for people, and JSON for scripts.
package output

import (
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// Trials are what "cutmine run" did to the runs. Either may be nil.
type Trials struct {
	Campaign *campaign.Campaign
	Shake    *campaign.Shake
}

// An Analysis is all that analyze prints.
type Analysis struct {
	*infer.Report
	Trials
	Runs     []*trace.Run
	Compared bool             // with a baseline
	Lost     []checklist.Line // its invariants that no longer hold
}

// NoVariables is said of runs in which nothing could be mined.
const NoVariables = "There are no invariants, because the log has no variables. " +
	"In a text log, each key=value in a message is one, and so is each further named group of --pattern."

// HasVariables reports whether any role of the runs has a variable.
func HasVariables(runs []*trace.Run) bool {
	return slices.ContainsFunc(runs, func(run *trace.Run) bool {
		return slices.ContainsFunc(run.Roles, func(r *trace.Role) bool { return len(r.Vars) > 0 })
	})
}
