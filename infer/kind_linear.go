package infer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/nullspace"
)

// linearKind finds linear equations in two to four numbers.
var linearKind = Kind{Name: "linear", ofTable: func(t *table) []Relation {
	numbers := slices.DeleteFunc(t.leaders(), func(x *Term) bool { return !x.isQuantity() || x.has(value.Null) || x.isConstant() })
	if !t.roles[0].sampled {
		return t.equations(slices.DeleteFunc(numbers, func(x *Term) bool { return 2*t.valid[x.slot].count() <= len(t.rows) }))
	}
	// What lies behind a pointer has a value only at times, and all of them seldom at once.
	var relations []Relation
	for i, first := range numbers {
		rows := t.valid[first.slot]
		together := func(x *Term) bool { return slices.Equal(t.valid[x.slot], rows) }
		if slices.ContainsFunc(numbers[:i], together) {
			continue
		}
		present := slices.DeleteFunc(slices.Clone(numbers), func(x *Term) bool { return !slices.Equal(t.having([]*Term{first, x}), rows) })
		for _, r := range t.equations(present) {
			if slices.ContainsFunc(r.terms, together) {
				relations = append(relations, r)
			}
		}
	}
	return relations
}}

// equations returns those between some terms, in the rows where all have values.
func (t *table) equations(terms []*Term) []Relation {
	rows := slices.Collect(t.having(terms).rows())
	if rows == nil {
		return nil
	}
	const spareRows = 128
	cells := 8_000
	if t.roles[0].sampled { // most of its variables seldom change
		cells = 100_000
	}
	rows = rows[:min(len(rows), max(len(terms)+spareRows, cells/(len(terms)+1)))]
	columns := [][]value.Value{slices.Repeat([]value.Value{value.OfInt(1)}, len(rows))}
	for _, x := range terms {
		column := make([]value.Value, len(rows))
		for i, row := range rows {
			column[i] = t.rows[row].cells[x.slot]
		}
		columns = append(columns, column)
	}

	var relations []Relation
	for _, found := range nullspace.Find(columns, maxTerms-1) {
		e := newEquation(found, columns)
		r := Relation{premises: onlyWithout, standard: counted, exercised: e.points(columns) - len(found.Columns), bonus: 1}
		var operands []string
		for i, column := range found.Columns {
			r.terms, operands = append(r.terms, terms[column-1]), append(operands, placeholders[i])
		}
		plain := len(operands) == 2 && found.Factors[0] == -found.Factors[1] && isBlank(e.constant)
		if len(operands) < 2 || plain || r.exercised < 2 {
			continue
		}
		if r.exercised < highBar.closeCalls && !terms[0].sampled { // few points, but perhaps often
			r.standard = manyCloseCalls
		}
		r.Expr = e.format(operands)
		r.Meaning = e.words(operands)
		relations = append(relations, r)
	}
	return relations
}

// An equation is a relation whose sum, with a constant, is zero.
type equation struct {
	nullspace.Relation
	constant value.Value
}

// newEquation takes the constant from the first row. It sums the two signs apart,
// since a partial sum of large unsigned numbers would leave 64 bits.
func newEquation(r nullspace.Relation, columns [][]value.Value) equation {
	sums := [2]value.Value{value.OfInt(0), value.OfInt(0)}
	for i, k := range r.Factors {
		sum := &sums[btoi(k < 0)]
		*sum = lang.Add(*sum, lang.Multiply(value.OfInt(max(k, -k)), columns[r.Columns[i]][0]))
	}
	return equation{r, lang.Subtract(sums[1], sums[0])}
}

// points counts the different rows of the equation's columns.
func (e equation) points(columns [][]value.Value) int {
	seen := map[uint64]bool{}
	for row := range columns[0] {
		hash := uint64(0)
		for _, c := range e.Columns {
			hash = value.Mix(hash, value.Hash(columns[c][row]))
		}
		seen[hash] = true
	}
	return len(seen)
}

// sides returns the summands of the equation's two sides, none of them negative
// but the constant. The left one has fewer.
func (e equation) sides(operands []string) (left, right []string) {
	sign := int64(1)
	positive := len(slices.DeleteFunc(slices.Clone(e.Factors), func(k int64) bool { return k < 0 }))
	negative := len(e.Factors) - positive
	tie := lang.Compare(e.constant, value.OfInt(0), lang.Greater) || isBlank(e.constant) && e.Factors[0] < 0
	if negative > 0 && (negative < positive || negative == positive && tie) {
		sign = -1
	}
	for i, k := range e.Factors {
		summand := operands[i]
		if k != 1 && k != -1 {
			summand = fmt.Sprintf("%d * %s", max(k, -k), summand)
		}
		if k*sign > 0 {
			left = append(left, summand)
		} else {
			right = append(right, summand)
		}
	}
	if c := lang.Multiply(value.OfInt(-sign), e.constant); !isBlank(c) || right == nil {
		right = append(right, c.String())
	}
	return left, right
}

func (e equation) format(operands []string) string {
	left, right := e.sides(operands)
	return strings.Join(left, " + ") + " == " + strings.ReplaceAll(strings.Join(right, " + "), " + -", " - ")
}

func (e equation) words(operands []string) string {
	braced := make([]string, len(operands))
	for i, o := range operands {
		braced[i] = "{" + o + "}"
	}
	return arithmeticWords.Replace(e.format(braced))
}

var arithmeticWords = strings.NewReplacer(" + ", " plus ", " - ", " minus ", " * ", " times ", " == ", " equals ")
