// Package nullspace finds the linear relations between columns of numbers.
//
// It eliminates modulo a large prime, where nothing overflows or rounds, and
// turns the factors back into small fractions. What it finds is a proposal: a
// relation modulo the prime may, with a tiny chance, be none.
package nullspace

import (
	"math"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
)

// The columns are taken from left to right. From each, multiples of the independent
// ones before it are subtracted, and the same is done to a record of which columns it
// is made of. If nothing is left, the record is a relation:
//
//	ones   x   y
//	1      1   5
//	1      3   8       y - 3/2 x - 7/2 ones = 0
//	1      7   14
//
// Modulo the prime, 3/2 is some huge number. Euclid's algorithm recovers its
// denominator, and the relation is scaled to whole factors: -3 x + 2 y is constant.

// A Relation says that the sum of each factor times its column is zero. The last
// column is the one that the others determine, and its factor is positive.
type Relation struct {
	Columns []int
	Factors []int64
	Rank    int // of the columns before the last
}

// prime is a Mersenne prime, so that a product is reduced with shifts and one subtraction.
const prime = 1<<61 - 1

// maxFactor bounds a relation's factors, except that of column 0.
const maxFactor = 1 << 16

// Find returns a relation for each column that is a combination of at most
// width of those before it, besides column 0, which should be all ones. Its
// factor is left out, since it may be large.
func Find(columns [][]value.Value, width int) []Relation {
	type pivot struct {
		row         int
		vector      []uint64 // 1 at row, and 0 at the rows of the pivots before
		combination []uint64 // of the columns
	}
	var pivots []pivot
	var relations []Relation
	for i, column := range columns {
		vector, combination := make([]uint64, len(column)), make([]uint64, i+1)
		for row, v := range column {
			vector[row] = residue(v)
		}
		combination[i] = 1
		for _, p := range pivots {
			if k := vector[p.row]; k != 0 {
				addMultiple(vector, prime-k, p.vector)
				addMultiple(combination, prime-k, p.combination)
			}
		}
		if row := slices.IndexFunc(vector, func(x uint64) bool { return x != 0 }); row >= 0 {
			k := power(vector[row], prime-2) // its inverse, by Fermat's little theorem
			scale(vector, k)
			scale(combination, k)
			pivots = append(pivots, pivot{row, vector, combination})
		} else if r, ok := integral(combination, width); ok {
			r.Rank = len(pivots)
			relations = append(relations, r)
		}
	}
	return relations
}

// integral turns a combination into one with small whole factors.
func integral(combination []uint64, width int) (Relation, bool) {
	var r Relation
	for i, k := range combination {
		if i > 0 && k != 0 {
			r.Columns = append(r.Columns, i)
		}
	}
	if len(r.Columns) > width+1 {
		return r, false
	}
	common := uint64(1) // denominator
	for _, i := range r.Columns {
		common *= denominator(multiply(combination[i], common))
		if common > maxFactor {
			return r, false
		}
	}
	for _, i := range r.Columns {
		k := int64(multiply(combination[i], common))
		if k > prime/2 {
			k -= prime
		}
		if k > maxFactor || k < -maxFactor {
			return r, false
		}
		r.Factors = append(r.Factors, k)
	}
	return r, true
}

// denominator returns that of the small fraction that x is, by Euclid's
// algorithm, or more than maxFactor.
func denominator(x uint64) uint64 {
	r0, r1, t0, t1 := uint64(prime), x, uint64(0), uint64(1)
	for r1 > maxFactor {
		q := r0 / r1
		r0, r1, t0, t1 = r1, r0-q*r1, t1, t0+q*t1
	}
	return min(t1, maxFactor+1)
}

// residue returns a number modulo the prime. A float is a whole number times a
// power of two, so it has one too.
func residue(v value.Value) uint64 {
	if i, ok := v.Int(); ok {
		return uint64(i%prime+prime) % prime
	}
	if u, ok := v.Interface().(uint64); ok {
		return u % prime
	}
	f, _ := v.Float()
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return value.Hash(v) % prime
	}
	fraction, exponent := math.Frexp(f)
	const mantissa, period = 53, 61 // 2 to the 61 is 1
	return multiply(residue(value.OfFloat(math.Ldexp(fraction, mantissa))), 1<<(((exponent-mantissa)%period+period)%period))
}

func multiply(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return reduce((high<<3 | low>>61) + low&prime)
}

func reduce(x uint64) uint64 {
	if x >= prime {
		x -= prime
	}
	return x
}

func power(x, n uint64) uint64 {
	result := uint64(1)
	for ; n > 0; n, x = n/2, multiply(x, x) {
		if n%2 == 1 {
			result = multiply(result, x)
		}
	}
	return result
}

func addMultiple(to []uint64, k uint64, of []uint64) {
	for i, x := range of {
		to[i] = reduce(to[i] + multiply(k, x))
	}
}

func scale(vector []uint64, k uint64) {
	for i, x := range vector {
		vector[i] = multiply(k, x)
	}
}
