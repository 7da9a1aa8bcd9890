// Package report writes one HTML file that shows runs and their invariants.
//
// The Go side turns them into JSON, whose shape page/data.js documents. The
// scripts in page build all that is seen, and never parse text as markup.
package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/modes"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/trace"
)

// Contents is what a report shows.
type Contents struct {
	Runs    []*trace.Run
	Summary string // of the runs, in a line
	Mined   *infer.Report
	WhyNone string // if no invariant was mined
	Checks  []Check
	Modes   []*modes.Table

	// Source is the folder in which to look for the lines that the runs name. With
	// "", no source is read.
	Source string
}

// A Check is a line of a file of invariants, with its verdict.
type Check struct {
	infer.Result
	Place string // its file and line
}

// An index is all of a report but the runs' events, which the page unpacks only
// for the run that it shows.
type index struct {
	Summary  string      `json:"summary"`
	Runs     []string    `json:"runs"`
	Skew     string      `json:"skew"`
	Coverage []coverage  `json:"coverage,omitempty"`
	Warnings []string    `json:"warnings,omitempty"`
	Rows     []row       `json:"rows"`
	Why      string      `json:"why"`               // nothing was mined
	Outlook  string      `json:"outlook,omitempty"` // how a fresh run is likely to fare
	Modes    []modeTable `json:"modes"`
	Sites    []site      `json:"sites"`
}

type coverage struct {
	Scope string  `json:"scope"`
	Share float64 `json:"share"`
}

// An encoder holds what the parts of a report share.
type encoder struct {
	Contents
	schema *lang.Schema
	ids    map[variableID]variableID
	sites  *texts
}

func newEncoder(c Contents) *encoder {
	schema := lang.NewSchema(c.Runs...)
	return &encoder{Contents: c, schema: schema, ids: shortIDs(schema), sites: newTexts()}
}

// Write writes a report of at least one run. It returns warnings of what it had
// to leave out. The same contents and source give the same bytes.
func Write(w io.Writer, c Contents) (warnings []string, err error) {
	e := newEncoder(c)
	x := index{Summary: c.Summary, Rows: e.rows(), Why: c.WhyNone, Outlook: checklist.Outlook(c.Mined, c.Runs), Modes: e.modeTables()}
	if skew := c.Runs[0].Skew; skew != nil {
		x.Skew = skew.String()
	}
	for _, share := range c.Mined.Coverage {
		x.Coverage = append(x.Coverage, coverage(share))
	}

	var page document
	for _, run := range c.Runs {
		h := e.history(run)
		if h.Faults, err = faultsOf(run); err != nil {
			warnings = append(warnings, fmt.Sprintf("the faults are not shown: %v", err))
		}
		packed, err := pack(h)
		if err != nil {
			return nil, err
		}
		page.Runs, x.Runs, x.Warnings = append(page.Runs, packed), append(x.Runs, run.Name), append(x.Warnings, run.Warnings...)
		x.Warnings = append(x.Warnings, lacks(run)...)
	}
	x.Sites = findSites(e.sites.list, c.Source)
	x.Warnings = distinct(x.Warnings, c.Mined.Warnings, warnings)
	if page.Index, err = pack(x); err != nil {
		return nil, err
	}
	return warnings, page.write(w)
}

// lacks says, a sentence each, what a run's recording lacks and which nodes died.
func lacks(run *trace.Run) (sentences []string) {
	for _, gap := range run.Gaps {
		what := "the state"
		if name := strings.Trim(gap.Role+"."+gap.Var, "."); name != "" {
			what = name
		}
		sentence := fmt.Sprintf("%s was not recorded in full: %s", what, gap.Cause)
		if gap.Remedy != "" {
			sentence += "; " + gap.Remedy
		}
		sentences = append(sentences, sentence)
	}
	return append(sentences, run.Deaths...)
}

// texts numbers strings, so that each is written once. The empty string is 0.
type texts struct {
	list    []string
	numbers map[string]int
}

func newTexts() *texts { return &texts{list: []string{""}, numbers: map[string]int{"": 0}} }

func (t *texts) number(text string) int {
	n, ok := t.numbers[text]
	if !ok {
		n = len(t.list)
		t.list, t.numbers[text] = append(t.list, text), n
	}
	return n
}

// distinct returns the strings of some lists, each once.
func distinct(lists ...[]string) []string {
	t := newTexts()
	for _, list := range lists {
		for _, text := range list {
			t.number(text)
		}
	}
	return t.list[1:]
}
