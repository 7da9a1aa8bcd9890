package nullspace

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/cutmine/cutmine/internal/base/value"
)

func TestFind(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	columns := make([][]value.Value, 8)
	for range 40 {
		x, y, z := 3*r.Int64N(1<<50)-1<<50, r.Int64N(100), r.Int64N(100)
		for i, v := range []value.Value{
			value.OfInt(1), value.OfInt(x), value.OfInt(y), value.OfInt(z),
			value.OfInt((2*x+1<<51)/3 - y + 1e15), value.OfFloat(float64(z) / 4), value.OfInt(x + y + z), value.OfInt(y * z),
		} {
			columns[i] = append(columns[i], v)
		}
	}
	want := []Relation{{[]int{1, 2, 4}, []int64{-2, 3, 3}, 4}, {[]int{3, 5}, []int64{-1, 4}, 4}}
	if got := Find(columns, 2); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
