package kinds

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// If a number decides a mode, then the number's ranges under the modes do not overlap:
//
//	x      0 ... 99     100 ... 140
//	y      "open"       "full"           x <= 99 => y == "open";  x >= 100 => y == "full"
//
// Nearly all pairs of terms overlap within a few rows of the sample. For the rest, the
// bands are measured again on the whole history, so that their ends are exact.

// thresholdKind finds a mode that a number decides by passing some value.
var thresholdKind = Kind{Name: "threshold", OfTable: func(t *sample.Table) []Relation {
	const fewValues, manyValues = 4, 8
	if len(t.Roles) > 1 || t.Scope != lang.Always {
		return nil
	}
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if !x.IsQuantity() || len(x.Distinct) < manyValues || x.Defined != nil {
			continue
		}
		switchesAmongFew := y.Changes > 0 && 2 <= len(y.Distinct) && len(y.Distinct) <= fewValues
		if !switchesAmongFew || y.Defined != nil || y.Is(lang.Collections) || y.IsLength() {
			continue
		}
		rows := func(visit func(x, y value.Value) bool) {
			for i := range t.Having(terms).All() {
				if !visit(t.Rows[i].Cells[x.Slot], t.Rows[i].Cells[y.Slot]) {
					return
				}
			}
		}
		if bandsOf(rows) != nil {
			relations = append(relations, thresholds(x, y, bandsOf(t.Roles[0].Together(x.Local, y.Local)))...)
		}
	}
	return relations
}}

// A band is the range of a number while a mode has one value.
type band struct {
	mode, low, high value.Value
	values          int // about how many the number took
}

// bandsOf returns the bands in order, or nil if two overlap.
func bandsOf(pairs func(visit func(x, y value.Value) bool)) []band {
	var bands []band
	overlap := false
	seen := map[uint64]bool{}
	pairs(func(x, y value.Value) bool {
		i := slices.IndexFunc(bands, func(b band) bool { return value.Same(b.mode, y) })
		if i < 0 {
			i, bands = len(bands), append(bands, band{mode: y, low: x, high: x})
		}
		b := &bands[i]
		b.low, b.high = slices.MinFunc([]value.Value{b.low, x}, value.Compare), slices.MaxFunc([]value.Value{b.high, x}, value.Compare)
		if b.values < structure.MaxDistinct && !seen[value.Hash(x)] {
			seen[value.Hash(x)] = true
			b.values++
		}
		for k, other := range bands {
			overlap = overlap || k != i && value.Compare(b.low, other.high) <= 0 && value.Compare(other.low, b.high) <= 0
		}
		return !overlap
	})
	if overlap || len(bands) < 2 {
		return nil
	}
	slices.SortFunc(bands, func(a, b band) int { return value.Compare(a.low, b.low) })
	return bands
}

// thresholds returns the relations for the lowest band and the highest.
func thresholds(x, y *structure.Term, bands []band) []Relation {
	if bands == nil {
		return nil
	}
	first, last := bands[0], bands[len(bands)-1]
	relation := func(given, words string, at, mode value.Value) Relation {
		return Relation{
			Given: given, Expr: "y == d", Meaning: words + ", {y} is {d}", Terms: []*structure.Term{x, y},
			Constants: []*lang.Expr{lang.Literal(at), y.Constant(mode)}, Form: Range,
			Premises: OnlyWithout, Standard: Counted, Exercised: max(min(first.values, last.values), y.Changes),
		}
	}
	return []Relation{
		relation("x <= c", "while {x} is at most {c}", first.high, first.mode),
		relation("x >= c", "once {x} is at least {c}", last.low, last.mode),
	}
}
