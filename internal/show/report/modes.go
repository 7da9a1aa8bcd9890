package report

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A modeTable says how one variable changes.
type modeTable struct {
	variableID
	Modes []mode    `json:"modes"`
	Edges []edge    `json:"edges"`
	Rows  []modeRow `json:"rows"`
}

type mode struct {
	Name    string `json:"name"`
	Literal string `json:"literal"`
	Start   bool   `json:"start"`
}

type edge struct {
	From   int      `json:"from"`
	To     int      `json:"to"`
	Labels []string `json:"labels"`
}

type modeRow struct {
	From      string `json:"from"`
	Event     string `json:"event"`
	Condition string `json:"condition"`
	To        string `json:"to"`
	Action    string `json:"action"`
	Function  string `json:"function"`
	Count     int    `json:"count"`

	// One change that it counts.
	Run   int   `json:"run"`
	Node  int32 `json:"node"`
	State int32 `json:"state"`
	Site  int   `json:"site"`
}

func (e *encoder) modeTables() []modeTable {
	tables := []modeTable{}
	for _, t := range e.Modes {
		shown := modeTable{variableID: e.ids[variableID{t.Role, t.Var}], Edges: []edge{}, Rows: []modeRow{}}
		for _, m := range t.Modes {
			shown.Modes = append(shown.Modes, mode{m.Name, spell(m.Value, lang.Speller{}), m.Start})
		}
		for _, change := range t.Edges() {
			shown.Edges = append(shown.Edges, edge{change.From, change.To, change.Labels})
		}
		for _, r := range t.Rows {
			shown.Rows = append(shown.Rows, modeRow{
				From: r.From, Event: r.Event, Condition: r.Condition, To: r.To, Action: r.Action, Function: r.Function, Count: r.Count,
				Run: slices.Index(e.Runs, r.First.Run), Node: lanesOf(r.First.Run)[r.First.Member.Node],
				State: r.First.State, Site: e.sites.number(r.First.Site),
			})
		}
		tables = append(tables, shown)
	}
	return tables
}
