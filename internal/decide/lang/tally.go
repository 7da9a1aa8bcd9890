package lang

// This file keeps an aggregate up to date as its collections change.
//
// A tally has a cell for each different element, with that element's share of the result. Each
// cell is filed under what its share depended on: the key that it looked up in an input, or the
// number that it compared one with (aggregate.go). When the inputs change, the cells that are
// filed under the changes are evaluated again, and the totals move by the difference.
//
// Nothing is taken out of a drawer when a cell is filed anew. The old card goes stale, and
// when most are, the tally starts afresh.

import (
	"container/heap"

	"github.com/cutmine/cutmine/internal/base/value"
)

type tally struct {
	*aggregate
	pace
	last int // how many elements it last took to get the result without the tally

	collection value.Value
	cells      map[uint64]*cell // by the element's hash
	drawers    []drawer         // by input
	touched    []*cell
	evaluated  int // how many times a cell has been, since the tally was started

	totals
	best pile // of the shares, for min and max
}

// The totals are over all elements that are not filtered out.
type totals struct {
	elements, trues int
	numbers         int // the integers, and for min and max the nils, which they skip
	sum             int64
}

type cell struct {
	elem, share value.Value
	count       int // how often the collection has the element
	counted     int // and how often the totals do
	version     int
	isTouched   bool
}

// A card stands for a cell, until that is evaluated again.
type card struct {
	*cell
	version int
	number  int64
}

func (c card) isStale() bool { return c.version != c.cell.version }

// A drawer has the cells by what they made of one input.
type drawer struct {
	value        value.Value
	byProbe      map[uint64][]card
	above, below pile   // of an input that is ranked: the probes on either side, the nearest on top
	others       []card // which any change touches
}

// A pile is a heap of cards, with the least number on top.
type pile []card

func (p pile) Len() int           { return len(p) }
func (p pile) Less(i, j int) bool { return p[i].number < p[j].number }
func (p pile) Swap(i, j int)      { p[i], p[j] = p[j], p[i] }
func (p *pile) Push(c any)        { *p = append(*p, c.(card)) }
func (p *pile) Pop() any {
	*p = (*p)[:len(*p)-1]
	return nil
}

func (p *pile) add(c card, number int64) {
	c.number = number
	*p = append(*p, c) // heap.Push would allocate
	heap.Fix(p, len(*p)-1)
}

// catchUp brings the tally up to date, if that is worth it, and reports whether it did.
func (t *tally) catchUp(a *aggregate, collection value.Value, env *Env) bool {
	const mostStale = 8 // cards for each cell
	if t.cells == nil && t.spent < 2*collection.Len() {
		return false
	}
	var room [4]value.Value
	inputs := room[:0]
	for _, in := range a.inputs {
		inputs = append(inputs, in.eval(env))
	}
	isNear := t.cells != nil && t.isNear(collection, inputs)
	if !isNear && !t.isDue(collection.Len()) {
		return false
	}
	if t.collection.Kind() != collection.Kind() || t.evaluated > mostStale*collection.Len() {
		isNear = false
		*t = tally{aggregate: a, pace: t.pace, last: t.last, cells: make(map[uint64]*cell, collection.Len()), drawers: make([]drawer, len(inputs))}
	}
	t.followSource(collection)
	for i, v := range inputs {
		t.followInput(&t.drawers[i], a.inputs[i].use, v)
	}
	if isNear && len(t.touched) > t.last { // as where a number jumps about
		*t = tally{pace: t.pace}
		return false
	}
	if isNear {
		t.paidOff()
	}
	for _, c := range t.touched {
		t.evaluate(c, env)
	}
	t.touched = t.touched[:0]
	return true
}

// isNear reports whether it costs less to follow the changes than to go over the elements again.
func (t *tally) isNear(collection value.Value, inputs []value.Value) bool {
	const cost = 4 // of a change, in elements
	most := max(t.last/cost, 1)
	for i, v := range inputs {
		switch old := t.drawers[i].value; {
		case value.Same(old, v):
		case t.inputs[i].use == usedWhole:
			if t.last < cost*len(t.cells) { // or else the shares are aggregates with tallies of their own
				return false
			}
		case t.inputs[i].use <= searched && !differBy(old, v, most):
			return false
		}
	}
	return differBy(t.collection, collection, most)
}

func (t *tally) followSource(collection value.Value) {
	ofKeys := t.over == "keys" || t.over == "in" && collection.Kind() == value.Map
	for d := range value.Diff(t.collection, collection) {
		switch {
		case !ofKeys:
			t.count(d.Old, -1)
			t.count(d.New, +1)
		case !value.IsSet(d.Old):
			t.count(d.Key, +1)
		case !value.IsSet(d.New):
			t.count(d.Key, -1)
		}
	}
	t.collection = collection
}

// count changes how often the collection has an element, which may be unset.
func (t *tally) count(elem value.Value, change int) {
	if !value.IsSet(elem) {
		return
	}
	c := t.cells[value.Hash(elem)]
	if c == nil {
		c = &cell{elem: elem}
		t.cells[value.Hash(elem)] = c
	}
	c.count += change
	t.touch(c)
}

func (t *tally) touch(c *cell) {
	if !c.isTouched {
		c.isTouched, t.touched = true, append(t.touched, c)
	}
}

func (t *tally) touchCards(cards []card) {
	for _, c := range cards {
		if !c.isStale() {
			t.touch(c.cell)
		}
	}
}

func (t *tally) touchProbes(f *drawer, probes ...value.Value) {
	for _, probe := range probes {
		if value.IsSet(probe) {
			t.touchCards(f.byProbe[value.Hash(probe)])
			delete(f.byProbe, value.Hash(probe))
		}
	}
}

// touchUpTo touches the cells of a pile that have at most some number.
func (t *tally) touchUpTo(p *pile, number int64) {
	for len(*p) > 0 && (*p)[0].number <= number {
		t.touchCards((*p)[:1])
		heap.Pop(p)
	}
}

// followInput touches the cells whose shares may differ now that an input has a value.
func (t *tally) followInput(f *drawer, how use, v value.Value) {
	old := f.value
	if value.Same(old, v) {
		return
	}
	f.value = v
	t.touchCards(f.others)
	f.others = f.others[:0]
	number, isNumber := v.Int()
	_, wasNumber := old.Int()
	isPlain := old.Kind() == v.Kind() && !value.IsRecord(old) && !value.IsRecord(v)
	switch {
	case how == equated && value.IsSet(old):
		t.touchProbes(f, old, v)
	case how == ranked && isNumber && wasNumber:
		t.touchUpTo(&f.above, number)
		t.touchUpTo(&f.below, ^number)
	case how == searched && isPlain && v.Kind() == value.List:
		for d := range value.Diff(old, v) {
			t.touchProbes(f, d.Old, d.New)
		}
	case (how == searched || how == lookedInto) && isPlain:
		for d := range value.Diff(old, v) {
			t.touchProbes(f, d.Key, spelledBy(d.Key))
		}
	default:
		*f = drawer{value: v}
		for _, c := range t.cells {
			t.touch(c)
		}
	}
}

// evaluate brings a cell's share up to date, and files it anew.
func (t *tally) evaluate(c *cell, env *Env) {
	t.add(c.share, -c.counted)
	c.isTouched, c.counted = false, c.count
	c.version++
	t.evaluated++
	if c.count == 0 {
		delete(t.cells, value.Hash(c.elem))
		return
	}
	at := element{place: value.OfUint(value.Hash(c.elem)), value: c.elem} // the place tells the tallies within its share from others'
	c.share = env.evalAt(t.closure, at, t.share)
	t.add(c.share, c.count)
	own := card{cell: c, version: c.version}
	for i, in := range t.inputs {
		if in.use != usedWhole {
			t.drawers[i].add(own, in.use, env.evalAt(t.closure, at, in.probe))
		}
	}
	if number, ok := c.share.Int(); ok && t.op == "min" {
		t.best.add(own, number)
	} else if ok && t.op == "max" {
		t.best.add(own, ^number)
	}
}

func (f *drawer) add(c card, how use, probe value.Value) {
	number, isNumber := probe.Int()
	mark, _ := f.value.Int()
	switch {
	case how == ranked && isNumber:
		if number >= mark {
			f.above.add(c, number)
		}
		if number <= mark {
			f.below.add(c, ^number)
		}
	case how == ranked && !value.IsNumber(probe): // it has no order with any integer
	case how == ranked, how == lookedInto && isNumber && number < 0: // the second counts from a list's end
		f.others = append(f.others, c)
	default:
		if f.byProbe == nil {
			f.byProbe = map[uint64][]card{}
		}
		f.byProbe[value.Hash(probe)] = append(f.byProbe[value.Hash(probe)], c)
	}
}

// add counts a share so many times more.
func (t *tally) add(share value.Value, times int) {
	if !value.IsSet(share) {
		return
	}
	const safe = 1 << 32 // no sum of such overflows, so the order of its terms does not matter
	number, isNumber := share.Int()
	t.elements += times
	switch {
	case value.IsTrue(share):
		t.trues += times
	case isNumber && t.op != "sum", isNil(share) && t.op != "sum":
		t.numbers += times
	case isNumber && -safe < number && number < safe:
		t.numbers, t.sum = t.numbers+times, t.sum+number*int64(times)
	}
}

// result reports false if some share is of a kind that the aggregate cannot be kept for.
func (t *tally) result() (value.Value, bool) {
	switch t.op {
	case "count":
		return value.OfInt(int64(t.trues)), true
	case "all":
		return value.OfBool(t.trues == t.elements), true
	case "any":
		return value.OfBool(t.trues > 0), true
	case "none":
		return value.OfBool(t.trues == 0), true
	case "one":
		return value.OfBool(t.trues == 1), true
	case "sum":
		return value.OfInt(t.sum), t.numbers == t.elements
	}
	for len(t.best) > 0 && t.best[0].isStale() {
		heap.Pop(&t.best)
	}
	if len(t.best) == 0 {
		return value.Nil, t.numbers == t.elements
	}
	return t.best[0].share, t.numbers == t.elements
}
