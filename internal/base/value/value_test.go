package value

import (
	"maps"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestMapsFollowGoMaps(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		small := rapid.Int64Range(0, 30)
		got, want := EmptyMap, map[int64]int64{}
		first, firstWant := got, maps.Clone(want)
		for range rapid.IntRange(0, 80).Draw(t, "changes") {
			k, v := small.Draw(t, "key"), small.Draw(t, "value")
			switch rapid.IntRange(0, 4).Draw(t, "op") {
			case 0:
				got = Delete(got, OfInt(k))
				delete(want, k)
			case 1:
				first, firstWant = got, maps.Clone(want)
			default:
				got = Put(got, OfInt(k), OfInt(v))
				want[k] = v
			}
		}
		var entries []Entry
		for k, v := range want {
			entries = append(entries, Entry{OfInt(k), OfInt(v)})
		}
		if rebuilt := OfMap(entries, first); !Same(got, rebuilt) || got.String() != rebuilt.String() || got.Len() != len(want) {
			t.Fatalf("changed to %v, but built as %v", got, rebuilt)
		}
		for c := range Diff(first, got) {
			k, _ := c.Key.Int()
			if Same(c.Old, c.New) || !Same(c.Old, first.Get(c.Key)) {
				t.Fatalf("Diff(%v, %v) yields %v", first, got, c)
			}
			if delete(firstWant, k); IsSet(c.New) {
				firstWant[k], _ = c.New.Int()
			}
		}
		if !maps.Equal(firstWant, want) {
			t.Fatalf("applying the diff gives %v, want %v", firstWant, want)
		}
	})
}

func TestListsFollowSlices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		lists := rapid.SliceOfN(rapid.IntRange(0, 2), 0, 20)
		a, b := lists.Draw(t, "a"), lists.Draw(t, "b")
		if got, want := Compare(Of(a), Of(b)), slices.Compare(a, b); got != want {
			t.Fatalf("Compare = %d, want %d", got, want)
		}
		to := rapid.IntRange(0, len(a)).Draw(t, "to")
		from := rapid.IntRange(0, to).Draw(t, "from")
		got, want := Append(Slice(Of(a), from, to), OfInt(7)), Of(append(a[from:to:to], 7))
		if !Same(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestNumbersAreOrderedExactly(t *testing.T) {
	rising := []Value{
		OfFloat(math.Inf(-1)), OfInt(math.MinInt64), OfFloat(-0.5), OfInt(0), OfFloat(0.5),
		OfInt(1 << 53), OfInt(1<<53 + 1), OfInt(math.MaxInt64), OfUint(1 << 63),
		OfUint(math.MaxUint64 - 1), OfUint(math.MaxUint64), OfFloat(1 << 64),
	}
	for i, a := range rising {
		for _, b := range rising[i+1:] {
			if Compare(a, b) >= 0 || Compare(b, a) <= 0 || Same(a, b) {
				t.Errorf("%v is not below %v", a, b)
			}
		}
	}
	if !Same(OfFloat(2), OfInt(2)) || Same(OfInt(-1), OfUint(math.MaxUint64)) {
		t.Error("a number must have exactly one form")
	}
}
