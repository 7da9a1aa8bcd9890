package output

import "github.com/cutmine/cutmine/internal/mine/modes"

// The keys here are a promise to scripts: add, but never rename or remove.

type jsonModeTables struct {
	Tables []jsonModeTable `json:"tables"`
}

type jsonModeTable struct {
	Role     string        `json:"role"`
	Variable string        `json:"variable"`
	Modes    []string      `json:"modes"`
	Start    []string      `json:"start"`
	Rows     []jsonModeRow `json:"rows"`
}

type jsonModeRow struct {
	Mode      string     `json:"mode"`
	Event     string     `json:"event"`
	Condition string     `json:"condition"`
	NewMode   string     `json:"new_mode"`
	Action    string     `json:"action"`
	Function  string     `json:"function"`
	Count     int        `json:"count"`
	First     *jsonPlace `json:"first,omitempty"`
}

type jsonPlace struct {
	Run    string `json:"run"`
	Member string `json:"member"`
	Event  int32  `json:"event"`
	At     string `json:"at,omitempty"`
}

type jsonModeVerdicts struct {
	Tables []jsonModeVerdict `json:"tables"`
}

type jsonModeVerdict struct {
	Role        string            `json:"role"`
	Variable    string            `json:"variable"`
	Passes      bool              `json:"passes"`
	Changes     int               `json:"changes"`
	Forbidden   []jsonForbidden   `json:"forbidden"`
	Stuck       []jsonOverstay    `json:"stuck"`
	Unexercised []jsonUnexercised `json:"unexercised"`
	Notes       []string          `json:"notes,omitempty"`
}

type jsonForbidden struct {
	jsonModeRow
	Misfits []jsonMisfit `json:"misfits,omitempty"`
	Via     string       `json:"via,omitempty"`
}

type jsonMisfit struct {
	Line   int    `json:"line"`
	Reason string `json:"reason"`
}

type jsonOverstay struct {
	Line   int        `json:"line"`
	Mode   string     `json:"mode"`
	Limit  string     `json:"limit"`
	Count  int        `json:"count"`
	Length string     `json:"length"`
	Left   bool       `json:"left"`
	Since  *jsonPlace `json:"since"`
}

type jsonUnexercised struct {
	Line int `json:"line"`
	jsonModeRow
	Path  []jsonModeRow `json:"path"`
	Fault string        `json:"fault,omitempty"`
}

// ModeTablesJSON is PrintModeTables for scripts.
func ModeTablesJSON(tables []*modes.Table) jsonModeTables {
	j := jsonModeTables{Tables: []jsonModeTable{}}
	for _, t := range tables {
		jt := jsonModeTable{Role: t.Role, Variable: t.Var, Rows: modeRowsJSON(t.Rows)}
		for _, m := range t.Modes {
			if jt.Modes = append(jt.Modes, m.Name); m.Start {
				jt.Start = append(jt.Start, m.Name)
			}
		}
		j.Tables = append(j.Tables, jt)
	}
	return j
}

// ModeVerdictsJSON is PrintModeVerdicts for scripts.
func ModeVerdictsJSON(verdicts []*modes.Verdict) (j jsonModeVerdicts) {
	for _, v := range verdicts {
		jv := jsonModeVerdict{
			Role: v.Role, Variable: v.Var, Passes: !v.Failed(), Changes: v.Changes, Notes: v.Notes,
			Forbidden: []jsonForbidden{}, Stuck: []jsonOverstay{}, Unexercised: []jsonUnexercised{},
		}
		for _, f := range v.Forbidden {
			jf := jsonForbidden{jsonModeRow: modeRowJSON(f.Row), Via: f.Via}
			for _, m := range f.Misfits {
				jf.Misfits = append(jf.Misfits, jsonMisfit(m))
			}
			jv.Forbidden = append(jv.Forbidden, jf)
		}
		for _, o := range v.Overstays {
			jv.Stuck = append(jv.Stuck, jsonOverstay{o.Line, o.Mode, o.Limit.String(), o.Count, o.Length.String(), o.Left, placeJSON(o.Since)})
		}
		for _, u := range v.Unexercised {
			jv.Unexercised = append(jv.Unexercised, jsonUnexercised{u.Line, modeRowJSON(u.Row), modeRowsJSON(u.Path), u.Fault})
		}
		j.Tables = append(j.Tables, jv)
	}
	return j
}

func modeRowsJSON(rows []modes.Row) []jsonModeRow {
	j := []jsonModeRow{}
	for _, r := range rows {
		j = append(j, modeRowJSON(r))
	}
	return j
}

func modeRowJSON(r modes.Row) jsonModeRow {
	return jsonModeRow{r.From, r.Event, r.Condition, r.To, r.Action, r.Function, r.Count, placeJSON(r.First)}
}

func placeJSON(at modes.Place) *jsonPlace {
	if at.Run == nil {
		return nil
	}
	return &jsonPlace{at.Run.Name, at.Member.Name, at.State, at.Site}
}
