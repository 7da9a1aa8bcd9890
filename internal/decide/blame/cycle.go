package blame

// This file finds the links that make acyclic false.
//
// A map of parents may have thousands of links, of which a few go round. The shortest
// start of the list that has a cycle ends in a link of it, and a binary search finds that
// start. With that link kept, the same search among those before it finds the next, until
// the kept ones are a cycle by themselves:
//
//	a→b, x→a, b→a, y→x    keeps b→a, and then a→b

import (
	"slices"
	"sort"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// blameCycle blames the links of one cycle.
func (t *tracer) blameCycle(e *lang.Expr) {
	if t.holds(e) {
		t.blameWhole(e)
		return
	}
	links := t.value(e.Args[0])
	var rest, kept []value.Entry
	for key, link := range links.All() {
		rest = append(rest, value.Entry{Key: key, Val: link})
	}
	cyclic := func(n int) bool {
		some := value.OfMap(slices.Concat(kept, rest[:n]), value.Value{})
		if links.Kind() == value.List {
			return !t.holds(lang.New(e.Op, lang.New("values", lang.Literal(some))))
		}
		return !t.holds(lang.New(e.Op, lang.Literal(some)))
	}
	for len(kept) < mostElements && !cyclic(0) {
		n := sort.Search(len(rest), cyclic)
		kept, rest = append(kept, rest[n-1]), rest[:n-1]
	}
	for _, link := range slices.Backward(kept) {
		t.blame(e.Args[0], at(link.Key))
	}
}
