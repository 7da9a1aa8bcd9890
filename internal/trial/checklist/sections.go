package checklist

import (
	"slices"

	"github.com/cutmine/cutmine/infer"
)

// groupedRows is how many of the best rows are grouped by subject. If all of a long
// table were, one subject's worst rows would come before the next one's best.
const groupedRows = 25

// A Section is some rows of a table under one heading.
type Section struct {
	Heading string // or ""
	Rows    []infer.Invariant
}

// Sections groups invariants, given best first, by their subjects. The subjects come
// in the order of their best rows. A single subject needs no heading.
func Sections(invariants []infer.Invariant) []Section {
	best := invariants[:min(len(invariants), groupedRows)]
	var sections []Section
	for _, inv := range best {
		i := slices.IndexFunc(sections, func(s Section) bool { return s.Heading == inv.Subject })
		if i < 0 {
			i, sections = len(sections), append(sections, Section{Heading: inv.Subject})
		}
		sections[i].Rows = append(sections[i].Rows, inv)
	}
	if len(sections) == 1 {
		sections[0].Heading = ""
	}
	if rest := invariants[len(best):]; len(rest) > 0 {
		sections = append(sections, Section{Heading: "The rest, best first", Rows: rest})
	}
	return sections
}
