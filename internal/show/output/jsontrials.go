package output

import (
	"github.com/cutmine/cutmine/internal/trial/campaign"
	"github.com/cutmine/cutmine/internal/trial/checklist"
	"github.com/cutmine/cutmine/internal/trial/faults"
)

// The keys here are a promise to scripts, as are those of json.go.

type jsonTrials struct {
	Faults *jsonCampaign `json:"faults,omitempty"`
	Shaken []jsonShaken  `json:"shaken,omitzero"`
}

type jsonCampaign struct {
	Runs     int            `json:"runs"`
	Proper   int            `json:"proper"`
	Improper []jsonImproper `json:"improper"`
	Rules    []jsonRule     `json:"rules"`
	Measures []jsonMeasure  `json:"measures"`
}

type jsonImproper struct {
	Logs    string `json:"logs"`
	Fault   string `json:"fault"`
	Problem string `json:"problem"`
}

type jsonRule struct {
	Name   string `json:"name"`
	Fired  int    `json:"fired"`
	Proper int    `json:"proper"`
}

type jsonMeasure struct {
	Name       string    `json:"name"`
	Values     []float64 `json:"values"`
	Unfinished int       `json:"unfinished"`
	*jsonSpread
}

type jsonSpread struct {
	Mean      float64   `json:"mean"`
	Deviation float64   `json:"deviation"`
	Least     float64   `json:"least"`
	Median    float64   `json:"median"`
	Most      float64   `json:"most"`
	Interval  []float64 `json:"interval,omitempty"` // of a share
}

type jsonShaken struct {
	jsonResult
	Fault  string `json:"fault,omitempty"`
	Repeat string `json:"repeat,omitempty"`
}

// TrialsJSON is PrintTrials for scripts.
func TrialsJSON(t Trials) (j jsonTrials) {
	if t.Campaign != nil {
		j.Faults = campaignJSON(t.Campaign)
	}
	if t.Shake != nil {
		j.Shaken = []jsonShaken{}
		for _, inv := range t.Shake.Suggested {
			j.Shaken = append(j.Shaken, jsonShaken{ChecksJSON([]checklist.Line{inv.Line}, Trials{}).Results[0], inv.Fault, inv.Repeat})
		}
	}
	return j
}

func campaignJSON(c *campaign.Campaign) *jsonCampaign {
	j := &jsonCampaign{Runs: c.Runs, Proper: c.Runs - len(c.Improper), Improper: []jsonImproper{}, Rules: []jsonRule{}, Measures: []jsonMeasure{}}
	for _, run := range c.Improper {
		j.Improper = append(j.Improper, jsonImproper{run.Logs, run.Injection.Fault, run.Injection.Problem})
	}
	for _, r := range c.Plan.Rules {
		j.Rules = append(j.Rules, jsonRule{r.Name, c.Fired[r], c.Proper[r]})
	}
	for i, m := range c.Plan.Measures {
		j.Measures = append(j.Measures, measureJSON(m, &c.Samples[i]))
	}
	return j
}

func measureJSON(m *faults.Measure, s *faults.Sample) jsonMeasure {
	j := jsonMeasure{Name: m.Name, Values: append([]float64{}, s.Values...), Unfinished: s.Unfinished}
	if len(s.Values) > 0 {
		sp := s.Spread()
		j.jsonSpread = &jsonSpread{Mean: sp.Mean, Deviation: sp.Deviation, Least: sp.Least, Median: sp.Median, Most: sp.Most}
		if m.Kind == faults.EndsIn {
			j.Interval = []float64{sp.Low, sp.High}
		}
	}
	return j
}
