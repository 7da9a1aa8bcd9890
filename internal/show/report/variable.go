package report

import (
	"math"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A variableID names a variable in any run.
type variableID struct {
	Role string `json:"role"`
	Name string `json:"name"`
}

// shortIDs maps each variable's path to the name that invariants give it.
func shortIDs(schema *lang.Schema) map[variableID]variableID {
	ids := map[variableID]variableID{}
	for _, role := range schema.Roles {
		for _, v := range role.Vars {
			ids[variableID{role.Name, v.Name}] = variableID{role.Name, role.Field(v).ShortName()}
		}
	}
	return ids
}

// A variable says how the page is to draw one.
type variable struct {
	variableID
	Declared string `json:"declared"` // its path and type
	Plot     plot   `json:"plot"`

	// Palette lists the values that get a colour of their own, if there are few.
	Palette []string `json:"palette"`
	Mode    bool     `json:"mode"` // it may colour the lanes
}

type plot string

const (
	asNumber plot = "number" // a line
	asSize   plot = "size"   // a line, of a collection's length
	asBands  plot = "bands"  // a colour for each value
)

const (
	fewValues = 10
	leastHash = 1 << 48 // a larger number is a name, and not an amount
)

func (e *encoder) variable(role *trace.Role, v *trace.Var) variable {
	var seen []value.Value
	numbers, collections, others, changes := 0, 0, 0, false
	for _, m := range role.Members {
		var first value.Value
		for _, x := range m.Column(v).Values {
			switch f, isNumber := x.Float(); {
			case !value.IsSet(x):
				continue
			case value.IsCollection(x):
				collections++
			case isNumber && math.Abs(f) < leastHash:
				numbers++
			case x.Kind() != value.Null:
				others++
			}
			if !value.IsSet(first) {
				first = x
			}
			changes = changes || !value.Same(first, x)
			if len(seen) <= fewValues && !slices.ContainsFunc(seen, func(y value.Value) bool { return value.Same(x, y) }) {
				seen = append(seen, x)
			}
		}
	}

	shown := variable{variableID: e.ids[variableID{role.Name, v.Name}], Declared: v.Name + " " + v.Type, Plot: asBands, Palette: []string{}}
	switch {
	case collections > 0:
		shown.Plot = asSize
		return shown
	case numbers > 0 && others == 0 && v.Constants == nil && !v.Opaque:
		shown.Plot = asNumber
	}
	if len(seen) <= fewValues {
		shown.Palette, shown.Mode = palette(v, seen), changes
	}
	return shown
}

// palette orders the values that were seen. The first colour is the quiet one, for
// the value at the start. Constants and booleans have the same colours in every run.
func palette(v *trace.Var, seen []value.Value) []string {
	var texts []string
	if len(v.Constants) <= fewValues {
		for _, c := range slices.SortedStableFunc(slices.Values(v.Constants), func(a, b trace.Constant) int { return value.Compare(a.Value, b.Value) }) {
			texts = append(texts, spell(c.Value, lang.SpellerOf(v)))
		}
	}
	if len(seen) > 0 {
		if seen[0].Kind() == value.Bool {
			texts = append(texts, "false")
		}
		slices.SortFunc(seen[1:], value.Compare)
	}
	for _, x := range seen {
		texts = append(texts, spell(x, lang.SpellerOf(v)))
	}
	return distinct(texts)
}

// longText is the length in bytes past which a value's text is cut.
const longText = 400

// spell returns a value as people read it, or "" if there is none.
func spell(x value.Value, s lang.Speller) string {
	if !value.IsSet(x) {
		return ""
	}
	text, whole := s.Spell(x, longText)
	if !whole {
		text += "…"
	}
	return text
}
