package checklist

import (
	"fmt"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/base/page"
	"github.com/cutmine/cutmine/internal/base/textfile"
	"github.com/cutmine/cutmine/trace"
)

// SavedText returns the file of the invariants that were mined from some runs.
func SavedText(runs []*trace.Run, invariants []infer.Invariant) string {
	var b strings.Builder
	skew := ""
	if bound := runs[0].Skew; bound != nil {
		skew = fmt.Sprint("--skew ", bound, " ")
	}
	fmt.Fprintf(&b, "# Mined by cutmine from %s.\n# To test later runs: cutmine check %sFILE RUN...\n", Summary(runs), skew)
	for _, inv := range invariants {
		fmt.Fprintf(&b, "\n# %s Support: %d.\n%s\n", textfile.Printable(inv.Meaning), inv.Support, inv.Text)
	}
	return b.String()
}

// Size returns the nodes of the largest run, and the events of all.
func Size(runs []*trace.Run) (nodes, events int) {
	for _, run := range runs {
		nodes, events = max(nodes, len(run.Nodes)), events+len(run.Order)
	}
	return nodes, events
}

// Summary returns such as "3 runs of 5 nodes, 1,200 events".
func Summary(runs []*trace.Run) string {
	nodes, events := Size(runs)
	size := page.Counted(nodes, "node")
	for _, run := range runs {
		if len(run.Nodes) < nodes {
			size = "up to " + page.Counted(nodes, "node")
		}
	}
	return fmt.Sprintf("%s of %s, %s", page.Counted(len(runs), "run"), size, page.Counted(events, "event"))
}
