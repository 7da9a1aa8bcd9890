package blame

// This file has the operations that hold two values against each other.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// mostDifferences is enough to show whether two values differ here and there, or all over.
const mostDifferences = 3

func (t *tracer) blameComparison(e *lang.Expr) {
	x, y := t.value(e.Args[0]), t.value(e.Args[1])
	if !value.Same(x, y) && haveParts(x, y) {
		most := 1 // the first difference decides an order
		if e.Op == "==" || e.Op == "!=" {
			most = mostDifferences
		}
		t.blameBoth(e, differences(x, y, nil, most)...)
		return
	}
	lean := value.Compare(x, y)
	switch {
	case lean != 0:
	case e.Op == "<" || e.Op == ">=": // one less, and the result would be another
		lean = 1
	case e.Op == ">" || e.Op == "<=":
		lean = -1
	}
	t.blame(e.Args[0], charge{lean: lean})
	t.blame(e.Args[1], charge{lean: -lean})
}

// blameBoth blames the same parts of the first two operands.
func (t *tracer) blameBoth(e *lang.Expr, paths ...[]value.Value) {
	for _, path := range paths {
		t.blame(e.Args[0], at(path...))
		t.blame(e.Args[1], at(path...))
	}
}

func haveParts(x, y value.Value) bool {
	return x.Kind() == y.Kind() && (value.IsCollection(x) || x.Kind() == value.String)
}

// differences returns the paths to the first few places in which two different
// values differ. Each begins with the path that led to them.
func differences(x, y value.Value, path []value.Value, most int) (paths [][]value.Value) {
	if !haveParts(x, y) {
		return [][]value.Value{path}
	}
	if x.Kind() == value.String {
		a, b, common := []rune(value.Text(x)), []rune(value.Text(y)), 0
		for common < min(len(a), len(b)) && a[common] == b[common] {
			common++
		}
		return [][]value.Value{append(slices.Clip(path), value.OfInt(int64(common)))}
	}
	for d := range value.Diff(x, y) {
		if isOmitted(d.Key) || isOmitted(d.Old) && isOmitted(d.New) {
			continue // they may only look different
		}
		paths = append(paths, differences(d.Old, d.New, append(slices.Clip(path), d.Key), most-len(paths))...)
		if len(paths) == most {
			break
		}
	}
	return paths
}

func isOmitted(v value.Value) bool {
	_, omitted := value.Omitted(v)
	return omitted
}

// blameMembership blames "x in collection".
func (t *tracer) blameMembership(x, collection *lang.Expr) {
	t.blame(x, charge{})
	sought, c := t.value(x), t.value(collection)
	if c.Kind() == value.Map {
		t.blame(collection, at(sought))
	} else if key, ok := keyOf(c, sought); ok {
		t.blame(collection, at(key))
	} else {
		t.blame(collection, charge{})
	}
}

// keyOf returns the first key at which a collection has an entry.
func keyOf(collection, entry value.Value) (key value.Value, ok bool) {
	for key, other := range collection.All() {
		if value.Same(entry, other) {
			return key, true
		}
	}
	return value.Value{}, false
}

// blameSets blames the first element that subset misses, or that disjoint finds.
func (t *tracer) blameSets(e *lang.Expr) {
	other, inOther := t.value(e.Args[1]), map[uint64]bool{}
	for elem := range value.Elems(other) {
		inOther[value.Hash(elem)] = true
	}
	for _, elem := range t.elements(e.Args[0]) {
		x := t.value(elem)
		// In a map, a number also finds the key that spells it.
		found := inOther[value.Hash(x)] || other.Kind() == value.Map && lang.In(x, other)
		if found == (e.Op == "disjoint") {
			t.blameMembership(elem, e.Args[1])
			return
		}
	}
	t.blameWhole(e)
}

// blameAgreement blames the first key at which agree or one of its kin fails.
// Each is decided key by key, though matching looks at the next key too.
func (t *tracer) blameAgreement(e *lang.Expr) {
	x, y := t.value(e.Args[0]), t.value(e.Args[1])
	for d := range value.Diff(x, y) {
		keys := []value.Value{d.Key}
		if e.Op == "matching" {
			keys = append(keys, lang.NextKey(d.Key))
		}
		narrowed := lang.New(e.Op, lang.Literal(only(x, keys)), lang.Literal(only(y, keys)))
		narrowed.Args = append(narrowed.Args, e.Args[2:]...)
		if !value.IsSet(d.Old) || t.holds(narrowed) {
			continue
		}
		t.blameBoth(e, differences(d.Old, lang.Entry(y, d.Key), keys[:1], mostDifferences)...)
		if len(e.Args) > 2 {
			t.blameSameField(e, keys)
		}
		return
	}
	t.blameWhole(e)
}

// blameSameField blames the field that versioned or matching goes by, at the first
// of the keys where it is the same on both sides.
func (t *tracer) blameSameField(e *lang.Expr, keys []value.Value) {
	x, y, field := t.value(e.Args[0]), t.value(e.Args[1]), t.value(e.Args[2])
	for _, key := range keys {
		t.blameBoth(e, []value.Value{key, field})
		if value.Same(lang.Entry(lang.Entry(x, key), field), lang.Entry(lang.Entry(y, key), field)) {
			return
		}
	}
}

// only returns a map of a collection's entries at some keys.
func only(collection value.Value, keys []value.Value) value.Value {
	m := value.EmptyMap
	for _, key := range keys {
		if value.IsSet(collection.Get(key)) || collection.Kind() == value.Map && lang.In(key, collection) {
			m = value.Put(m, key, lang.Entry(collection, key))
		}
	}
	return m
}
