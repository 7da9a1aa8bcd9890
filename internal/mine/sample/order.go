package sample

// A table's rows are in no order, so that a relation which is false soon shows it. But one
// about large collections is far cheaper to evaluate where they have changed little since the
// row before (see lang.IsLarge). This file goes over rows in that order.

import (
	"cmp"
	"iter"
	"slices"

	"github.com/cutmine/cutmine/internal/mine/structure"
)

// HasLarge reports whether one of some terms is a large collection in some row.
func (t *Table) HasLarge(terms []*structure.Term) bool {
	return slices.ContainsFunc(terms, func(x *structure.Term) bool { return t.large[x.Slot] })
}

// InOrder yields some rows by their members, and then as those passed through them.
func (t *Table) InOrder(rows Mask) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, row := range t.sorted() {
			if rows.Has(row) && !yield(row) {
				return
			}
		}
	}
}

// Cheaply yields some rows in the order that suits a relation between some terms. In any
// order, the first n of the mask come before the rest.
func (t *Table) Cheaply(terms []*structure.Term, rows Mask, n int) iter.Seq[int] {
	if !t.HasLarge(terms) {
		return rows.All()
	}
	parts := [2]Mask{make(Mask, len(rows)), make(Mask, len(rows))}
	for i, row := range slices.Collect(rows.All()) {
		parts[min(i/n, 1)].Add(row)
	}
	return slices.Values(slices.AppendSeq(slices.Collect(t.InOrder(parts[0])), t.InOrder(parts[1])))
}

func (t *Table) sorted() []int {
	t.sorting.Lock()
	defer t.sorting.Unlock()
	if len(t.order) < len(t.Rows) {
		t.order = slices.SortedFunc(everyRow(len(t.Rows)).All(), func(i, j int) int {
			a, b := &t.Rows[i], &t.Rows[j]
			last := len(t.Roles) - 1
			return cmp.Or(a.Members[0].Place-b.Members[0].Place, a.Members[last].Place-b.Members[last].Place, int(a.state-b.state))
		})
	}
	return t.order
}
