package kinds

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/nullspace"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// To try every equation on every four terms would take far too long. Instead each
// number is a column of a matrix, with one more of all ones, and package nullspace
// finds the columns that are combinations of others, all in one elimination:
//
//	1    sent   acked   pending
//	1    5      3       2
//	1    9      4       5          sent == acked + pending
//	1    9      8       1
//
// Any k points fit some equation in k terms, so the evidence is the number of
// different points beyond k.

// linearKind finds linear equations in two to four numbers.
var linearKind = Kind{Name: "linear", OfTable: func(t *sample.Table) []Relation {
	numbers := slices.DeleteFunc(t.Leaders(), func(x *structure.Term) bool {
		isNumber := x.IsQuantity() && !x.Has(value.Null)
		return !isNumber || x.IsConstant() || x.Part == structure.Borrowed || x.IsCount()
	})
	if !t.Roles[0].Traits.ManyTerms { // one system of equations, of the numbers that mostly have values
		return equations(t, slices.DeleteFunc(numbers, func(x *structure.Term) bool { return 2*t.Valid[x.Slot].Count() <= len(t.Rows) }))
	}
	// What lies behind a pointer has a value only at times, and all of them seldom at once.
	// So there is a system for each set of rows that some number has values in.
	var relations []Relation
	for i, first := range numbers {
		rows := t.Valid[first.Slot]
		together := func(x *structure.Term) bool { return slices.Equal(t.Valid[x.Slot], rows) }
		if slices.ContainsFunc(numbers[:i], together) {
			continue
		}
		present := slices.DeleteFunc(slices.Clone(numbers), func(x *structure.Term) bool { return !slices.Equal(t.Having([]*structure.Term{first, x}), rows) })
		for _, r := range equations(t, present) {
			if slices.ContainsFunc(r.Terms, together) {
				relations = append(relations, r)
			}
		}
	}
	return relations
}}

// equations returns those between some terms, in the rows where all have values.
func equations(t *sample.Table, terms []*structure.Term) []Relation {
	rows := slices.Collect(t.Having(terms).All())
	if rows == nil {
		return nil
	}
	const spareRows = 128
	cells := 8_000
	if t.Roles[0].Traits.ManyTerms { // most of its variables seldom change
		cells = 100_000
	}
	rows = rows[:min(len(rows), max(len(terms)+spareRows, cells/(len(terms)+1)))]
	columns := [][]value.Value{slices.Repeat([]value.Value{value.OfInt(1)}, len(rows))}
	for _, x := range terms {
		column := make([]value.Value, len(rows))
		for i, row := range rows {
			column[i] = t.Rows[row].Cells[x.Slot]
		}
		columns = append(columns, column)
	}

	var relations []Relation
	for _, found := range nullspace.Find(columns, structure.MaxTerms-1) {
		e := newEquation(found, columns)
		r := Relation{Premises: OnlyWithout, Standard: Counted, Exercised: e.points(columns) - len(found.Columns), Form: Arithmetic}
		var operands []string
		for i, column := range found.Columns {
			r.Terms, operands = append(r.Terms, terms[column-1]), append(operands, structure.Placeholders[i])
		}
		plain := len(operands) == 2 && found.Factors[0] == -found.Factors[1] && structure.IsBlank(e.constant) // x == y is compareKind's
		if len(operands) < 2 || plain || r.Exercised < 2 {
			continue
		}
		if !slices.ContainsFunc(r.Terms, func(x *structure.Term) bool { return len(x.Distinct) < EnoughTests || x.Traits.ManyTerms }) {
			r.Exercised *= 2 // a point among wide ranges is more than a coin's toss
		}
		if r.Terms[0].Usage != nil && !e.isPlainSum() {
			continue
		}
		if r.Exercised < EnoughTests && !terms[0].Traits.KeepsUnproved { // few points, but perhaps often
			r.Standard = ManyCloseCalls
		}
		if len(operands) > 2 && r.Terms[0].Traits.HasHistory { // what comes in is accounted for
			r.Form = Conservation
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

// isPlainSum reports whether the equation only adds and subtracts, with a constant of 0 or 1.
// In a program's state, any other factor is the workload's: so many bytes to a message.
func (e equation) isPlainSum() bool {
	k, ok := e.constant.Int()
	return ok && -1 <= k && k <= 1 && e.hasUnitFactors()
}

func (e equation) hasUnitFactors() bool {
	return !slices.ContainsFunc(e.Factors, func(k int64) bool { return k != 1 && k != -1 })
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
	tie := lang.Compare(e.constant, value.OfInt(0), lang.Greater) || structure.IsBlank(e.constant) && e.Factors[0] < 0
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
	if c := lang.Multiply(value.OfInt(-sign), e.constant); !structure.IsBlank(c) || right == nil {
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
