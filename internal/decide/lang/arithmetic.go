package lang

import (
	"math"
	"math/big"

	"github.com/cutmine/cutmine/internal/base/value"
)

// Outcomes is a set of the ways in which two values may compare.
type Outcomes uint8

// The outcomes of a comparison.
const (
	Less Outcomes = 1 << iota
	Equal
	Greater
	AnyOutcome = Less | Equal | Greater
)

// Comparisons has the outcomes that make each comparison true.
var Comparisons = map[Op]Outcomes{
	"<": Less, "<=": Less | Equal, "==": Equal, "!=": Less | Greater, ">=": Greater | Equal, ">": Greater,
}

// Flip returns the outcomes with the operands exchanged.
func (o Outcomes) Flip() Outcomes { return o&Equal | o&Less<<2 | o&Greater>>2 }

// Compare reports whether x and y compare in one of the ways. Any two values are
// equal or not, but only some have an order.
func Compare(x, y value.Value, o Outcomes) bool {
	switch o {
	case Equal:
		return value.Same(x, y)
	case Less | Greater:
		return !value.Same(x, y)
	}
	a, ok := x.Int()
	b, both := y.Int()
	if !ok || !both {
		if !value.Ordered(x, y) {
			return false
		}
		a, b = int64(value.Compare(x, y)), 0
	}
	switch {
	case a < b:
		return o&Less != 0
	case a > b:
		return o&Greater != 0
	}
	return o&Equal != 0
}

var operators = map[Op]func(x, y value.Value) value.Value{
	"+": Add, "-": Subtract, "*": Multiply, "%": remainder, Index: Entry, "sortBy": sortBy,
	"/":  func(x, y value.Value) value.Value { return inexact(x, y, func(a, b float64) float64 { return a / b }) },
	"**": func(x, y value.Value) value.Value { return inexact(x, y, math.Pow) },
	"??": func(x, y value.Value) value.Value {
		if x.Kind() == value.Null {
			return y
		}
		return x
	},
}

// Add returns x + y. Integers do not wrap: past 64 bits they become floats.
func Add(x, y value.Value) value.Value {
	if a, b, ok := smallInts(x, y, safeToAdd); ok {
		return value.OfInt(a + b)
	}
	if x.Kind() == value.String && y.Kind() == value.String {
		return value.OfString(value.Text(x) + value.Text(y))
	}
	return exact(x, y, (*big.Int).Add, func(a, b float64) float64 { return a + b })
}

// Subtract returns x - y.
func Subtract(x, y value.Value) value.Value {
	if a, b, ok := smallInts(x, y, safeToAdd); ok {
		return value.OfInt(a - b)
	}
	return exact(x, y, (*big.Int).Sub, func(a, b float64) float64 { return a - b })
}

// Multiply returns x * y.
func Multiply(x, y value.Value) value.Value {
	if a, b, ok := smallInts(x, y, safeToMultiply); ok {
		return value.OfInt(a * b)
	}
	return exact(x, y, (*big.Int).Mul, func(a, b float64) float64 { return a * b })
}

func remainder(x, y value.Value) value.Value {
	if x.Kind() != value.Int || y.Kind() != value.Int || value.Same(y, value.OfInt(0)) {
		return value.Nil
	}
	if a, b, ok := smallInts(x, y, safeToAdd); ok {
		return value.OfInt(a % b)
	}
	return exact(x, y, (*big.Int).Rem, math.Mod)
}

// Integers nearer to 0 than these do not overflow an int64.
const (
	safeToAdd      = 1 << 62
	safeToMultiply = 1 << 31
)

// smallInts returns x and y, if both are integers that are nearer to 0 than limit.
func smallInts(x, y value.Value, limit int64) (a, b int64, ok bool) {
	a, ok = x.Int()
	b, both := y.Int()
	return a, b, ok && both && -limit < min(a, b) && max(a, b) < limit
}

func exact(x, y value.Value, op func(z, x, y *big.Int) *big.Int, floatOp func(a, b float64) float64) value.Value {
	if x.Kind() != value.Int || y.Kind() != value.Int {
		return inexact(x, y, floatOp)
	}
	z := op(new(big.Int), bigInt(x), bigInt(y))
	switch {
	case z.IsInt64():
		return value.OfInt(z.Int64())
	case z.IsUint64():
		return value.OfUint(z.Uint64())
	}
	f, _ := z.Float64()
	return value.OfFloat(f)
}

func bigInt(v value.Value) *big.Int {
	if i, ok := v.Int(); ok {
		return big.NewInt(i)
	}
	return new(big.Int).SetUint64(v.Interface().(uint64))
}

func inexact(x, y value.Value, op func(a, b float64) float64) value.Value {
	a, ok := x.Float()
	b, both := y.Float()
	if !ok || !both {
		return value.Nil
	}
	return value.OfFloat(op(a, b))
}
