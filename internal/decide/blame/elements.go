package blame

// This file has the operations that go over a collection's elements. A role is a
// written list here, with an element for each member.
//
// To blame one element, each is written out as an expression of its own, over a new slot
// that remembers where it came from:
//
//	all(x, #.n > 0)    becomes    s1.n > 0, s2.n > 0    where s1 is x[0], and s2 is x[1]
//
// The blame for s2.n then reaches x at [1, "n"].

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// mostElements limits the blame among a collection's entries, where many have a share.
const mostElements = 20

// An entry says where the value of a slot was taken from.
type entry struct {
	of    *lang.Expr
	key   value.Value
	isKey bool // the slot holds the key itself
}

// entriesOf returns a slot for each key of a collection, or for each entry.
func (t *tracer) entriesOf(e *lang.Expr, keys bool) (slots []*lang.Expr) {
	earlier := lang.Compile(e)(&t.earlier)
	for key, now := range t.value(e).All() {
		before := lang.Entry(earlier, key)
		if keys {
			now, before = key, key
		}
		slots = append(slots, &lang.Expr{Op: lang.Slot, N: len(t.now.Slots)})
		t.now.Slots, t.earlier.Slots = append(t.now.Slots, now), append(t.earlier.Slots, before)
		t.entries = append(t.entries, entry{e, key, keys})
	}
	return slots
}

// elements returns an expression for each element of a list, or key of a map.
func (t *tracer) elements(e *lang.Expr) []*lang.Expr {
	switch e.Op {
	case lang.List:
		return e.Args
	case "keys", "values":
		return t.entriesOf(e.Args[0], e.Op == "keys")
	case "map":
		return apply(e, t.elements(e.Args[0]))
	case "filter":
		var kept []*lang.Expr
		all := t.elements(e.Args[0])
		for i, test := range apply(e, all) {
			if t.holds(test) { // the test shares the element's blame
				kept = append(kept, lang.New(lang.If, test, all[i], lang.Literal(value.Nil)))
			}
		}
		return kept
	case lang.Slice:
		if list := t.value(e); list.Kind() == value.List {
			return t.elements(e.Args[0])[t.sliceStart(e):][:list.Len()]
		}
	}
	return t.entriesOf(e, t.value(e).Kind() == value.Map)
}

// apply returns the predicate of a map or filter, written out for each element.
func apply(closure *lang.Expr, elements []*lang.Expr) []*lang.Expr {
	results := make([]*lang.Expr, len(elements))
	for i, element := range elements {
		results[i] = closure.Args[1].Replace(func(e *lang.Expr) *lang.Expr {
			switch {
			case e.Op == lang.Elem && e.N == closure.N:
				return element
			case e.Op == lang.Place && e.N == closure.N:
				return lang.Int(int64(i))
			}
			return nil
		})
	}
	return results
}

// sliceStart returns how many elements or characters come before a slice.
func (t *tracer) sliceStart(e *lang.Expr) int64 {
	if t.value(e.Args[1]).Kind() != value.Int {
		return 0
	}
	n, _ := t.value(lang.New("len", lang.New(lang.Slice, e.Args[0], lang.Int(0), e.Args[1]))).Int()
	return n
}

// isWritten reports whether a list's elements are each written out, as a role's members are.
func isWritten(e *lang.Expr) bool {
	return e.Op == lang.List || (e.Op == "map" || e.Op == "filter") && isWritten(e.Args[0])
}

// blameSome blames elements of a collection: all if they are written out, or else the first few.
func (t *tracer) blameSome(collection *lang.Expr, elements []*lang.Expr, most int, c charge) {
	if len(elements) == 0 {
		t.blameWhole(lang.New(lang.List, collection))
	} else if !isWritten(collection) {
		elements = elements[:min(len(elements), most)]
	}
	for _, element := range elements {
		t.blame(element, c)
	}
}

// blameElements passes on a charge against a list that is made of other values.
func (t *tracer) blameElements(e *lang.Expr, c charge) {
	switch {
	case len(c.path) > 0:
		t.blameElement(e, c)
	case c.length && e.Op == "filter":
		t.blameCount(lang.New("count", &lang.Expr{Op: "map", N: e.N, Args: e.Args}), c.lean)
	case c.length && e.Op == lang.List: // its length is written
	case c.length && e.Op != lang.Slice:
		t.blame(e.Args[0], c)
	default:
		t.blameWhole(e)
	}
}

// blameElement passes on a charge against the element that its path begins with.
func (t *tracer) blameElement(e *lang.Expr, c charge) {
	i, isIndex := c.path[0].Int()
	if isIndex && e.Op == lang.Slice && t.value(e).Kind() != value.Null {
		t.blame(e.Args[0], c.within().under(value.OfInt(t.sliceStart(e)+i)))
		return
	}
	elements := t.elements(e)
	if isIndex && 0 <= i && i < int64(len(elements)) {
		t.blame(elements[i], c.within())
		return
	}
	t.blameWhole(e)
}

// blameCount blames the true elements if it matters that there are so many, and the
// others if it matters that there are so few.
func (t *tracer) blameCount(e *lang.Expr, lean int) {
	var yes, no []*lang.Expr
	for _, element := range t.elements(e.Args[0]) {
		if t.holds(element) {
			yes = append(yes, element)
		} else {
			no = append(no, element)
		}
	}
	switch {
	case e.Op == "all" && no != nil:
		t.blameSome(e.Args[0], no, 1, charge{})
	case (e.Op == "any" || e.Op == "none") && yes != nil:
		t.blameSome(e.Args[0], yes, 1, charge{})
	case e.Op == "count" && lean < 0:
		t.blameSome(e.Args[0], no, mostElements, charge{})
	case e.Op == "count", e.Op == "one":
		t.blameSome(e.Args[0], yes, mostElements, charge{})
	default: // no element stands out
		t.blameWhole(e)
	}
}

// blameAmount blames an element that reaches a minimum or maximum. Of a sum it
// blames all: the one that has just changed, and then those that pull it furthest.
func (t *tracer) blameAmount(e *lang.Expr, lean int) {
	type share struct {
		element *lang.Expr
		amount  value.Value
		rank    int // 0 if it has just changed or is no number, and else 1
	}
	var shares []share
	result := t.value(e)
	for _, element := range t.elements(e.Args[0]) {
		s := share{element, t.value(element), 1}
		if !value.IsNumber(s.amount) || !value.Same(s.amount, lang.Compile(element)(&t.earlier)) {
			s.rank = 0
		}
		if e.Op == "sum" || value.Same(s.amount, result) {
			shares = append(shares, s)
		}
	}
	slices.SortStableFunc(shares, func(a, b share) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Or(lean, 1)*value.Compare(b.amount, a.amount))
	})
	var elements []*lang.Expr
	for _, s := range shares {
		elements = append(elements, s.element)
	}
	if e.Op != "sum" {
		elements = elements[:min(len(elements), 1)]
	}
	t.blameSome(e.Args[0], elements, mostElements, charge{lean: lean})
}
