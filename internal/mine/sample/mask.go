package sample

import (
	"iter"
	"math/bits"
	"slices"
)

// A Mask is a set of a table's rows, with a bit for each.
type Mask []uint64

func everyRow(n int) Mask {
	m := slices.Repeat(Mask{1<<64 - 1}, (n+63)/64)
	if n%64 != 0 {
		m[len(m)-1] = 1<<(n%64) - 1
	}
	return m
}

// put says whether the next row is in the mask.
func (m *Mask) put(row int, in bool) {
	if row%64 == 0 {
		*m = append(*m, 0)
	}
	if in {
		(*m)[row/64] |= 1 << (row % 64)
	}
}

// Add puts a row that the mask has room for into it.
func (m Mask) Add(row int) { m[row/64] |= 1 << (row % 64) }

// Has reports whether a row is in the mask.
func (m Mask) Has(row int) bool { return m[row/64]>>(row%64)&1 != 0 }

// Meets reports whether the two masks have a row in common.
func (m Mask) Meets(other Mask) bool {
	for i := range m {
		if m[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// And takes the rows that the other lacks out of m, in place, and returns m.
func (m Mask) And(other Mask) Mask {
	for i := range m {
		m[i] &= other[i]
	}
	return m
}

// Count returns the number of rows in the mask.
func (m Mask) Count() int {
	n := 0
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the mask's rows in order.
func (m Mask) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range m {
			for ; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
