package jsonl

// This file carries through JSON what a program's code says of its variables.

import (
	"encoding/json"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/jsontext"
	"github.com/cutmine/cutmine/internal/read/model"
)

// A jsonUsage is a [model.Usage] whose parts are given by their places.
type jsonUsage struct {
	Unit     string            `json:"unit,omitempty"`
	Branches int               `json:"branches,omitempty"`
	Tested   []json.RawMessage `json:"tested,omitempty"`
	Compared []string          `json:"compared,omitempty"`
	Sources  []string          `json:"sources,omitempty"`
	Sent     bool              `json:"sent,omitempty"`
	Received bool              `json:"received,omitempty"`
	Lowered  bool              `json:"lowered,omitempty"`
	Parts    map[string]string `json:"parts,omitempty"`
}

// declareUsage adds a variable's place, and the usages within it that are not listed yet.
func (d *jsonDeclaration) declareUsage(u *model.Usage, listed map[string]bool) {
	if u != nil {
		d.Place, d.Usages = u.Place, map[string]jsonUsage{}
		d.listUsage(u, listed)
	}
}

func (d *jsonDeclaration) listUsage(u *model.Usage, listed map[string]bool) {
	if listed[u.Place] {
		return
	}
	listed[u.Place] = true
	flat := jsonUsage{
		Unit: u.Unit, Branches: u.Branches, Compared: u.Compared, Sources: u.Sources,
		Sent: u.Sent, Received: u.Received, Lowered: u.Lowered, Parts: map[string]string{},
	}
	for _, constant := range u.Tested {
		flat.Tested = append(flat.Tested, json.RawMessage(jsontext.Object(nil).Value(constant)))
	}
	for name, part := range u.Parts {
		flat.Parts[name] = part.Place
		d.listUsage(part, listed)
	}
	d.Usages[u.Place] = flat
}

func (j *reader) adoptUsages(v *model.Var, d jsonDeclaration) {
	if d.Place != "" {
		j.PlaceVar(v, d.Place)
	}
	for place, flat := range d.Usages {
		u := model.Usage{
			Place: place, Unit: flat.Unit, Branches: flat.Branches,
			Compared: flat.Compared, Sources: flat.Sources, Sent: flat.Sent, Received: flat.Received, Lowered: flat.Lowered,
		}
		for _, constant := range flat.Tested {
			u.Tested = append(u.Tested, j.values[0].Decode(constant, value.Value{}))
		}
		j.AddUsage(u, flat.Parts)
	}
}
