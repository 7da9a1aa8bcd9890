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
func SavedText(runs []*trace.Run, mined *infer.Report) string {
	var b strings.Builder
	skew := ""
	if bound := runs[0].Skew; bound != nil {
		skew = fmt.Sprint("--skew ", bound, " ")
	}
	fmt.Fprintf(&b, "# Mined by cutmine from %s.\n# To test later runs: cutmine check %sFILE RUN...\n", Summary(runs), skew)
	if outlook := Outlook(mined, runs); outlook != "" {
		fmt.Fprintf(&b, "# %s\n", strings.ReplaceAll(outlook, ". ", ".\n# "))
	}
	if Doubtful(mined.Invariants) > 0 {
		b.WriteString("# A sound run may well fail a doubtful row. To check one all the same, delete the \"# \" before it.\n")
	}
	for i, section := range Sections(mined.Invariants) {
		if section.Heading != "" {
			fmt.Fprintf(&b, "\n## %s\n", textfile.Printable(section.Heading))
		} else if i > 0 {
			b.WriteString("\n##\n")
		}
		for _, inv := range section.Rows {
			line := inv.Text
			if inv.Doubtful {
				line = "# " + line
			}
			fmt.Fprintf(&b, "\n# %s Support: %d.\n%s\n", textfile.Printable(Gloss(inv)), inv.Support, line)
		}
	}
	return b.String()
}

// Gloss returns an invariant's meaning, with a mark if it is doubtful.
func Gloss(inv infer.Invariant) string {
	if inv.Doubtful {
		return "(doubtful) " + inv.Meaning
	}
	return inv.Meaning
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
