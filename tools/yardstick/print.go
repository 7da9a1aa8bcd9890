package main

// This file prints scores, as Markdown.

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// printSummary prints the table and the targets, for the suites and the held-out systems
// apart. It reports whether all the targets are met.
func printSummary(out io.Writer, scores []*score) (met bool) {
	var open, suites, heldOut []*score
	for _, sc := range scores {
		printUnlabelled(out, sc)
		switch {
		case sc.isSuite():
			suites = append(suites, sc)
		case sc.HeldOut:
			heldOut = append(heldOut, sc)
		default:
			open = append(open, sc)
		}
	}
	met = len(scores) > 0
	if open != nil {
		printTable(out, "Total", open)
		met = printTargets(out, targets, open)
	}
	if suites != nil {
		printTable(out, "Total, suites", suites)
		printSuites(out, suites)
		met = printTargets(out, slices.Concat(targets, suiteTargets), suites) && met
	}
	if heldOut != nil {
		printTable(out, "Total, held out", heldOut)
		met = printTargets(out, targets, heldOut) && met
	}
	return met
}

func printSuites(out io.Writer, suites []*score) {
	printHeader(out, "Suite", "Tests", "Same results, plain", "Same results, recorded", "Tests that differed", "Right tests named")
	for _, sc := range suites {
		var differing []string
		for _, test := range slices.Sorted(maps.Keys(sc.results.differing)) {
			differing = append(differing, fmt.Sprintf("%s (%d)", test, sc.results.differing[test]))
		}
		t := tallyOf(sc)
		printCells(out, sc.name, sc.results.tests, t.plainSame, t.recordedSame, cmp.Or(strings.Join(differing, ", "), "none"), t.named)
	}
	fmt.Fprintln(out)
}

// printUnlabelled lists rows as labels.txt has them, with the label and the reason still to fill in.
func printUnlabelled(out io.Writer, sc *score) {
	if tallyOf(sc).unlabelled == 0 {
		return
	}
	fmt.Fprintf(out, "Rows of %s without a label:\n\n```\n", sc.name)
	for _, r := range sc.rows {
		if r.needsLabel() {
			fmt.Fprintf(out, "?\t%s\t?\n", r.Text)
		}
	}
	fmt.Fprint(out, "```\n\n")
}

func printTable(out io.Writer, total string, scores []*score) {
	printHeader(out, "System", "Wanted found", "Rows shown", "Doubtful", "Accidents", "Conditional", "Unlabelled",
		"Fresh runs that fail", "Estimated", "Bugs caught", "Found when renamed", "Mining")
	line := func(name string, t tally) {
		printCells(out, name, t.wanted, t.accidents.of, t.doubtful, t.accidents, t.conditional, t.unlabelled,
			t.failing, fmt.Sprintf("%.0f%%", 100*t.risk), t.caught, t.kept, fmt.Sprintf("%.1f s", t.took.Seconds()))
	}
	for _, sc := range scores {
		line(sc.name, tallyOf(sc))
	}
	line("**"+total+"**", tallyOf(scores...))
	fmt.Fprintln(out)
}

func printTargets(out io.Writer, targets []target, scores []*score) (met bool) {
	met = true
	printHeader(out, "Target", "Met")
	for _, tg := range targets {
		verdict := "yes"
		if reasons := tg.shortfalls(scores); len(reasons) > 0 {
			met, verdict = false, "**no**: "+strings.Join(reasons, "; ")
		}
		printCells(out, tg.text, verdict)
	}
	fmt.Fprintln(out)
	return met
}

func printHeader(out io.Writer, titles ...string) {
	fmt.Fprintf(out, "| %s |\n%s|\n", strings.Join(titles, " | "), strings.Repeat("|---", len(titles)))
}

func printCells(out io.Writer, cells ...any) {
	for _, cell := range cells {
		fmt.Fprintf(out, "| %v ", cell)
	}
	fmt.Fprintln(out, "|")
}

// printDetails prints what is behind one system's figures.
func printDetails(out io.Writer, sc *score) {
	fmt.Fprintf(out, "## %s\n\n", sc.name)
	for _, r := range sc.rows {
		fmt.Fprintf(out, "%d. `%s` (%s)\n", r.rank, r.Text, strings.Join(r.remarks(), "; "))
	}
	fmt.Fprint(out, "\nWanted:\n\n")
	for i, f := range sc.finds {
		fate := "**missed**: " + f.reason
		if f.rank > 0 {
			fate = fmt.Sprint("row ", f.rank)
			fate += textIf(sc.renamed != nil && sc.renamed[i].rank == 0, ", but **lost** under meaningless names")
		}
		fmt.Fprintf(out, "- %s: %s\n", sc.Wanted[i].Name, fate)
	}
	fmt.Fprint(out, "\nBugs:\n\n")
	for i, c := range sc.catches {
		fmt.Fprintf(out, "- %s: %s\n", sc.Bugs[i].Name, strings.Join(c.remarks(), "; "))
	}
	fmt.Fprintln(out)
}

func (r *row) remarks() []string {
	var remarks []string
	switch {
	case r.needsLabel():
		remarks = append(remarks, "no label")
	case r.label != unlabelled:
		remarks = append(remarks, string(r.label))
	}
	for _, name := range r.gives {
		remarks = append(remarks, fmt.Sprintf("gives %q", name))
	}
	if r.Doubtful {
		remarks = append(remarks, "doubtful")
	}
	if r.violatedIn > 0 {
		remarks = append(remarks, fmt.Sprintf("**violated** in %d of the fresh runs", r.violatedIn))
	}
	if r.unknownIn > 0 {
		remarks = append(remarks, fmt.Sprintf("**unknown** in %d of the fresh runs", r.unknownIn))
	}
	return remarks
}

func (c catch) remarks() []string {
	if c.runs == 0 {
		return []string{"no run with it is recorded"}
	}
	remarks := []string{"**missed**"}
	if len(c.by) > 0 {
		remarks[0] = "caught by " + ranks(c.by)
	}
	if c.naming.runs > 0 {
		remarks = append(remarks, "cutmine test fails "+cmp.Or(strings.Join(c.naming.named, ", "), "**no test**"))
	}
	for _, wrong := range c.naming.errors {
		remarks = append(remarks, "**"+wrong+"**")
	}
	if len(c.others) > 0 {
		remarks = append(remarks, "not counted, for naming other state or failing sound runs: "+ranks(c.others))
	}
	if len(c.byWanted) == 0 {
		return append(remarks, "no wanted form catches it")
	}
	return append(remarks, fmt.Sprintf("of the wanted, it violates %q", c.byWanted))
}

func ranks(rows []*row) string {
	var numbers []string
	for _, r := range rows {
		numbers = append(numbers, fmt.Sprint(r.rank))
	}
	return "row" + textIf(len(rows) > 1, "s") + " " + strings.Join(numbers, ", ")
}
