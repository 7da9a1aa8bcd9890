package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// thresholdKind finds a mode that a number decides by passing some value.
var thresholdKind = Kind{Name: "threshold", ofTable: func(t *table) []Relation {
	const fewValues, manyValues = 4, 8
	if len(t.roles) > 1 || t.scope != lang.Always {
		return nil
	}
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, y := terms[0], terms[1]
		if !x.isQuantity() || len(x.distinct) < manyValues || x.defined != nil || y.defined != nil ||
			len(y.distinct) < 2 || len(y.distinct) > fewValues || y.is(lang.Collections) || y.changes == 0 || y.expr.Op == "len" {
			continue
		}
		sample := func(visit func(x, y value.Value) bool) {
			for i := range t.having(terms).rows() {
				if !visit(t.rows[i].cells[x.slot], t.rows[i].cells[y.slot]) {
					return
				}
			}
		}
		if bandsOf(sample) != nil {
			relations = append(relations, thresholds(x, y, bandsOf(t.roles[0].together(x.local, y.local)))...)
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
		if b.values < maxDistinct && !seen[value.Hash(x)] {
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

func thresholds(x, y *Term, bands []band) []Relation {
	if bands == nil {
		return nil
	}
	first, last := bands[0], bands[len(bands)-1]
	relation := func(given, words string, at, mode value.Value) Relation {
		return Relation{
			Given: given, Expr: "y == d", Meaning: words + ", {y} is {d}", terms: []*Term{x, y},
			constants: []*lang.Expr{lang.Literal(at), y.constant(mode)}, bonus: -12,
			premises: onlyWithout, standard: counted, exercised: max(min(first.values, last.values), y.changes),
		}
	}
	return []Relation{
		relation("x <= c", "while {x} is at most {c}", first.high, first.mode),
		relation("x >= c", "once {x} is at least {c}", last.low, last.mode),
	}
}

// together visits the values that two terms had at the same time, on any member.
func (r *role) together(x, y *Term) func(visit func(x, y value.Value) bool) {
	return func(visit func(x, y value.Value) bool) {
		for _, m := range r.members {
			xs, ys := m.columns[x.slot], m.columns[y.slot]
			for _, state := range slices.Concat(xs.States, ys.States) {
				if a, b := xs.At(state), ys.At(state); value.IsNumber(a) && value.IsSet(b) && !visit(a, b) {
					return
				}
			}
		}
	}
}
