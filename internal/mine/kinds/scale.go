package kinds

import (
	"math"
	"strconv"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// scaleKind finds a float that is computed as a linear function of another
// number. Its rounding hides it from linearKind, but is the same when it is
// computed again.
var scaleKind = Kind{Name: "scale", OfTable: func(t *sample.Table) []Relation {
	var relations []Relation
	for _, terms := range t.Tuples()[2] {
		x, y := terms[0], terms[1]
		if !y.Has(value.Float) || !x.IsQuantity() || !y.IsQuantity() || len(x.Distinct) < 3 {
			continue
		}
		if slope, offset, ok := line(t, x, y); ok && (slope != 1 || offset != 0) {
			r := Relation{Expr: "y == c * x + d", Meaning: "{y} equals {c} times {x} plus {d}", Terms: terms, Form: Arithmetic, Premises: OnlyWithout}
			r.Constants = constants(y, value.OfFloat(slope), value.OfFloat(offset))
			if offset == 0 {
				r.Expr, r.Meaning = "y == c * x", "{y} equals {c} times {x}"
			}
			relations = append(relations, r)
		}
	}
	return relations
}}

// line returns the line through the first two different points, to the digits
// that a person would write.
func line(t *sample.Table, x, y *structure.Term) (slope, offset float64, ok bool) {
	const digits = 7
	rounded := func(f float64, format byte) float64 {
		f, _ = strconv.ParseFloat(strconv.FormatFloat(f, format, digits, 64), 64)
		return f
	}
	var first []value.Value
	for i := range t.Having([]*structure.Term{x, y}).All() {
		cells := t.Rows[i].Cells
		if first == nil {
			first = cells
		}
		dx, _ := lang.Subtract(cells[x.Slot], first[x.Slot]).Float()
		dy, _ := lang.Subtract(cells[y.Slot], first[y.Slot]).Float()
		if dx != 0 {
			x0, _ := first[x.Slot].Float()
			y0, _ := first[y.Slot].Float()
			slope = rounded(dy/dx, 'g')
			return slope, rounded(y0-slope*x0, 'f'), slope != 0 && !math.IsNaN(slope) && !math.IsInf(slope, 0)
		}
	}
	return 0, 0, false
}
