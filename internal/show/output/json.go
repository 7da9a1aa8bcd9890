package output

import (
	"encoding/json"
	"io"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/trial/checklist"
)

// The keys here are a promise to scripts: add, but never rename or remove.

type jsonAnalysis struct {
	Runs       int                `json:"runs"`
	Nodes      int                `json:"nodes"`
	Events     int                `json:"events"`
	Coverage   map[string]float64 `json:"coverage"`
	Invariants []jsonRow          `json:"invariants"`
	Risk       *float64           `json:"risk,omitempty"`
	NearMisses []jsonNearMiss     `json:"near_misses"`
	Lost       []jsonResult       `json:"lost,omitzero"`
	Gained     []jsonRow          `json:"gained,omitzero"`
	jsonTrials
}

type jsonInvariant struct {
	Text    string `json:"text"`
	Support int    `json:"support"`
	Meaning string `json:"meaning"`
}

type jsonRow struct {
	jsonInvariant
	Subject  string `json:"subject"`
	Doubtful bool   `json:"doubtful"`
}

type jsonNearMiss struct {
	jsonInvariant
	Violating int `json:"violating"`
	*jsonCounterexample
}

type jsonChecks struct {
	Results []jsonResult `json:"results"`
	jsonTrials
}

type jsonResult struct {
	Text    string        `json:"text"`
	Verdict infer.Verdict `json:"verdict"`
	Line    int           `json:"line"`
	Notes   []string      `json:"notes,omitempty"`
	Error   string        `json:"error,omitempty"`
	*jsonCounterexample
}

type jsonCounterexample struct {
	Run    string           `json:"run"`
	Cut    map[string]int32 `json:"cut"`
	Passed bool             `json:"passed"`
	Missed bool             `json:"missed,omitempty"`
	Values []jsonReading    `json:"values"`
}

type jsonReading struct {
	Name   string `json:"name"`
	Member string `json:"member"`
	Event  int32  `json:"event"`
	Value  string `json:"value"` // as the language writes it
	At     string `json:"at,omitempty"`
}

// PrintJSON writes one of the documents of this package.
func PrintJSON[T jsonAnalysis | jsonChecks | jsonTrials | jsonModeTables | jsonModeVerdicts](w io.Writer, v T) error {
	e := json.NewEncoder(w)
	e.SetEscapeHTML(false)
	e.SetIndent("", "  ")
	return e.Encode(v)
}

// AnalysisJSON is PrintAnalysis for scripts.
func AnalysisJSON(a Analysis) jsonAnalysis {
	j := jsonAnalysis{Runs: len(a.Runs), Coverage: map[string]float64{}, Invariants: []jsonRow{}, NearMisses: []jsonNearMiss{}}
	j.Nodes, j.Events = checklist.Size(a.Runs)
	j.jsonTrials = TrialsJSON(a.Trials)
	for _, c := range a.Coverage {
		j.Coverage[c.Scope] = c.Share
	}
	if checklist.HasRisk(a.Report) {
		j.Risk = &a.Risk
	}
	if a.Compared {
		j.Lost, j.Gained = ChecksJSON(a.Lost, Trials{}).Results, []jsonRow{}
	}
	for _, inv := range a.Invariants {
		row := jsonRow{invariantJSON(inv), inv.Subject, inv.Doubtful}
		j.Invariants = append(j.Invariants, row)
		if a.Compared && inv.New {
			j.Gained = append(j.Gained, row)
		}
	}
	for _, n := range a.NearMisses {
		j.NearMisses = append(j.NearMisses, jsonNearMiss{invariantJSON(n.Invariant), n.Violating, counterexampleJSON(n.First)})
	}
	return j
}

func invariantJSON(inv infer.Invariant) jsonInvariant {
	return jsonInvariant{inv.Text, inv.Support, inv.Meaning}
}

// ChecksJSON is PrintChecks for scripts, in the file's order.
func ChecksJSON(checks []checklist.Line, before Trials) jsonChecks {
	j := jsonChecks{Results: []jsonResult{}, jsonTrials: TrialsJSON(before)}
	for _, c := range checks {
		r := jsonResult{Text: c.Text, Verdict: c.Verdict, Line: c.Number, Notes: c.Notes, jsonCounterexample: counterexampleJSON(c.Counterexample)}
		if c.Err != nil {
			r.Error = c.Err.Error()
		}
		j.Results = append(j.Results, r)
	}
	return j
}

func counterexampleJSON(c *infer.Counterexample) *jsonCounterexample {
	if c == nil {
		return nil
	}
	j := &jsonCounterexample{Run: c.Run.Name, Cut: map[string]int32{}, Passed: c.Passed, Missed: c.Missed, Values: []jsonReading{}}
	for i, state := range c.Cut {
		j.Cut[c.Run.Nodes[i].Name] = state
	}
	for _, r := range c.Readings {
		j.Values = append(j.Values, jsonReading{r.Name, r.Member.Name, r.State, r.Value.String(), r.Site})
	}
	return j
}
