package infer

import (
	"math"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// scaleKind finds a float that is computed as a linear function of another
// number. Its rounding hides it from linearKind, but is the same when it is
// computed again.
var scaleKind = Kind{Name: "scale", ofTable: func(t *table) []Relation {
	var relations []Relation
	for _, terms := range t.tuples()[2] {
		x, y := terms[0], terms[1]
		if !y.has(value.Float) || !x.isQuantity() || !y.isQuantity() || len(x.distinct) < 3 {
			continue
		}
		if slope, offset, ok := t.line(x, y); ok && (slope != 1 || offset != 0) {
			r := Relation{Expr: "y == c * x + d", Meaning: "{y} equals {c} times {x} plus {d}", terms: terms, premises: onlyWithout}
			if r.constants = constants(y, value.OfFloat(slope), value.OfFloat(offset)); offset == 0 {
				r.Expr, r.Meaning = "y == c * x", "{y} equals {c} times {x}"
			}
			relations = append(relations, r)
		}
	}
	return relations
}}

// line returns the line through the first two different points, to the digits
// that a person would write.
func (t *table) line(x, y *Term) (slope, offset float64, ok bool) {
	rounded := func(f float64, format byte) float64 {
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, format, 7, 64), 64)
		return f
	}
	var first []value.Value
	for i := range t.having([]*Term{x, y}).rows() {
		cells := t.rows[i].cells
		if first == nil {
			first = cells
		}
		dx, _ := lang.Subtract(cells[x.slot], first[x.slot]).Float()
		dy, _ := lang.Subtract(cells[y.slot], first[y.slot]).Float()
		if dx != 0 {
			x0, _ := first[x.slot].Float()
			y0, _ := first[y.slot].Float()
			slope = rounded(dy/dx, 'g')
			return slope, rounded(y0-slope*x0, 'f'), slope != 0 && !math.IsNaN(slope) && !math.IsInf(slope, 0)
		}
	}
	return 0, 0, false
}
