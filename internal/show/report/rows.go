package report

import (
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// Besides the verdicts of a check, a row may have one of these.
const (
	mined    infer.Verdict = "mined"
	nearMiss infer.Verdict = "near miss"
)

// verdictOrder puts first what most needs a look.
var verdictOrder = []infer.Verdict{infer.Violated, infer.Unknown, infer.Unseen, infer.Holds, nearMiss, mined}

// A row is one invariant of the table.
type row struct {
	Text      string        `json:"text"`
	Scope     string        `json:"scope"`
	Verdict   infer.Verdict `json:"verdict"`
	Meaning   string        `json:"meaning,omitempty"`
	Doubtful  bool          `json:"doubtful,omitempty"`
	Section   string        `json:"section,omitempty"` // the heading that a mined row stands under
	Support   int           `json:"support,omitempty"`
	Violating int           `json:"violating,omitempty"`
	InSteps   bool          `json:"inSteps,omitempty"`
	Place     string        `json:"place,omitempty"`
	Notes     []string      `json:"notes,omitempty"`
	Roles     []string      `json:"roles"`
	Variables []variableID  `json:"variables"`

	Counterexample *counterexample `json:"counterexample,omitempty"`
}

type counterexample struct {
	Run      int       `json:"run"`
	Cut      []int32   `json:"cut"`
	Passed   bool      `json:"passed"`
	Missed   bool      `json:"missed"`
	Readings []reading `json:"readings"`
}

type reading struct {
	Name    string `json:"name"`
	Value   string `json:"value"`
	Member  string `json:"member"`
	Node    int32  `json:"node"`
	State   int32  `json:"state"`
	Written int32  `json:"written"`
	Site    int    `json:"site"`
}

// rows returns the checks, the near misses and the mined invariants. One that was
// both checked and mined is one row.
func (e *encoder) rows() []row {
	rows, checked := []row{}, map[string]int{}
	for i, c := range e.Checks {
		r := e.row(c.Text, c.Verdict, c.Counterexample)
		if r.Place, r.Notes = c.Place, c.Notes; c.Err != nil {
			r.Notes = append([]string{c.Err.Error()}, c.Notes...)
		}
		rows, checked[c.Text] = append(rows, r), i
	}
	add := func(inv infer.Invariant, verdict infer.Verdict, first *infer.Counterexample) *row {
		i, ok := checked[inv.Text]
		if !ok {
			i, rows = len(rows), append(rows, e.row(inv.Text, verdict, first))
		}
		rows[i].Meaning, rows[i].Support, rows[i].Doubtful = inv.Meaning, inv.Support, inv.Doubtful
		return &rows[i]
	}
	for _, n := range e.Mined.NearMisses {
		r := add(n.Invariant, nearMiss, n.First)
		r.Violating, r.InSteps = n.Violating, n.InSteps
	}
	for _, section := range checklist.Sections(e.Mined.Invariants) {
		for _, inv := range section.Rows {
			if r := add(inv, mined, nil); r.Verdict == mined {
				r.Section = section.Heading
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b row) int {
		return slices.Index(verdictOrder, a.Verdict) - slices.Index(verdictOrder, b.Verdict)
	})
	return rows
}

func (e *encoder) row(text string, verdict infer.Verdict, c *infer.Counterexample) row {
	r := row{Text: text, Verdict: verdict, Roles: []string{}, Variables: []variableID{}, Counterexample: e.counterexample(c)}
	if scope := lang.ScopeOf(text); slices.Contains(lang.Scopes, scope) {
		r.Scope = scope
	}
	inv, err := lang.Parse(text, e.schema)
	if err != nil { // its verdict says so
		return r
	}
	var roles []string
	roleOf := map[int]string{}
	for i, n := range inv.Names {
		roles, roleOf[i] = append(roles, n.Role), n.Role
	}
	for x := range inv.Body().Walk() {
		if x.Op == lang.Members {
			roles, roleOf[x.N] = append(roles, x.Name), x.Name
		} else if v := e.ids[variableID{roleOf[x.N], x.Name}]; x.Op == lang.Field && !x.IsFollowed() && !slices.Contains(r.Variables, v) {
			r.Variables = append(r.Variables, v)
		}
	}
	r.Roles = distinct(roles)
	return r
}

func (e *encoder) counterexample(c *infer.Counterexample) *counterexample {
	if c == nil {
		return nil
	}
	shown := &counterexample{Run: slices.Index(e.Runs, c.Run), Cut: make([]int32, len(c.Cut)), Passed: c.Passed, Missed: c.Missed, Readings: []reading{}}
	lanes := lanesOf(c.Run)
	for i, state := range c.Cut {
		shown.Cut[lanes[i]] = state
	}
	for _, r := range c.Readings {
		shown.Readings = append(shown.Readings, reading{r.Name, r.Text(longText), r.Member.Name, lanes[r.Member.Node], r.State, r.Written, e.sites.number(r.Site)})
	}
	return shown
}
