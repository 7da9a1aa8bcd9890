package infer

import (
	"iter"
	"math/bits"
	"slices"
)

// A mask is a set of a table's rows.
type mask []uint64

func everyRow(n int) mask {
	m := slices.Repeat(mask{1<<64 - 1}, (n+63)/64)
	if n%64 != 0 {
		m[len(m)-1] = 1<<(n%64) - 1
	}
	return m
}

// put says whether the next row is in the mask.
func (m *mask) put(row int, in bool) {
	if row%64 == 0 {
		*m = append(*m, 0)
	}
	if in {
		(*m)[row/64] |= 1 << (row % 64)
	}
}

func (m mask) has(row int) bool { return m[row/64]>>(row%64)&1 != 0 }

func (m mask) and(other mask) mask {
	for i := range m {
		m[i] &= other[i]
	}
	return m
}

func (m mask) count() int {
	n := 0
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

func (m mask) rows() iter.Seq[int] {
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
