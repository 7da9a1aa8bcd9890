package infer

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// A profile sums up the values that a term took. It counts arrivals at a value,
// not the time spent there, so that a repeated state is no new evidence.
type profile struct {
	kinds                 lang.Kinds
	arrivals              int
	changes, rises, falls int
	byOne, jumpsToBlank   int // changes of a number by 1; by more, to 0 or -1
	blanks, blankReturns  int // arrivals at nil, "" or 0; those that were changes

	distinct  []tally
	many      bool     // there were more than distinct holds
	low, high [2]tally // the two least numbers and the two greatest, outermost first
	fixed     bool     // no member's value changed, except from blank

	keys, elems *profile            // not nil if any value was a collection
	record      map[string]*profile // of a map that always has the same few keys
	sizeVaries  bool

	places map[uint64]int // in distinct
	first  value.Value    // collection
}

type tally struct {
	value    value.Value
	arrivals int
}

const (
	maxDistinct = 256
	maxFields   = 16

	// A record's field is summed up twice, by its name and as an element, so each
	// level of nesting doubles the work. What lies deeper is taken as a whole.
	maxNesting = 6
)

func isBlank(v value.Value) bool {
	return v.Kind() == value.Null || value.Same(v, value.OfInt(0)) || v.Kind() == value.String && value.Text(v) == ""
}

// newProfile sums up the columns. The values of a derived term are nil where it has none.
func newProfile(columns []*trace.Column, derived bool) *profile {
	// A collection's contents are looked at in about this many of its versions.
	const versions = 5000
	total := 0
	for _, c := range columns {
		total += len(c.Values)
	}
	p, stride := &profile{fixed: true}, total/versions+1
	for _, c := range columns {
		var old, opened value.Value
		due := 0 // the first collection from here on is opened, whatever lies between
		for i, v := range c.Values {
			if !value.IsSet(v) || derived && v.Kind() == value.Null {
				old, opened = value.Value{}, value.Value{} // a restart lowers nothing
				continue
			}
			p.add(old, v)
			if value.IsCollection(v) && (i >= due || i == len(c.Values)-1) {
				p.open(opened, v, maxNesting)
				opened, due = v, (i/stride+1)*stride
			}
			old = v
		}
	}
	return p
}

// add counts an arrival at v from old, which may be no value.
func (p *profile) add(old, v value.Value) {
	p.kinds |= lang.KindsOf(v.Kind())
	p.arrivals++
	blank := isBlank(v)
	if blank {
		p.blanks++
	}
	if value.IsSet(old) {
		p.changes++
		p.fixed = p.fixed && isBlank(old)
		if blank {
			p.blankReturns++
		}
	}
	if now, ok := v.Int(); ok && old.Kind() == value.Int {
		before, _ := old.Int()
		p.byOne += btoi(now-before == 1 || now-before == -1)
		p.jumpsToBlank += btoi(-1 <= now && now <= 0 && before > now+1 && (p.many || len(p.distinct) > 16))
	}
	if value.IsNumber(v) {
		if lang.Compare(v, old, lang.Greater) {
			p.rises++
		} else if value.IsNumber(old) {
			p.falls++
		}
		if value.Ordered(v, v) {
			addExtreme(&p.low, v, lang.Less)
			addExtreme(&p.high, v, lang.Greater)
		}
	}
	if p.many {
		return
	}
	i, ok := p.places[value.Hash(v)]
	if p.many = !ok && len(p.distinct) == maxDistinct; p.many {
		return
	}
	if !ok {
		if p.places == nil {
			p.places = map[uint64]int{}
		}
		i, p.distinct = len(p.distinct), append(p.distinct, tally{value: v})
		p.places[value.Hash(v)] = i
	}
	p.distinct[i].arrivals++
}

func addExtreme(ends *[2]tally, v value.Value, beyond lang.Outcomes) {
	switch {
	case ends[1].arrivals > 0 && lang.Compare(ends[1].value, v, beyond):
	case ends[0].arrivals == 0 || lang.Compare(v, ends[0].value, beyond):
		ends[0], ends[1] = tally{v, 1}, ends[0]
	case value.Same(v, ends[0].value):
		ends[0].arrivals++
	case value.Same(v, ends[1].value):
		ends[1].arrivals++
	default:
		ends[1] = tally{v, 1}
	}
}

// open counts what is new in a collection, down to some depth.
func (p *profile) open(old, v value.Value, depth int) {
	if p.elems == nil {
		p.keys, p.elems, p.first = &profile{}, &profile{}, v
		if depth > 0 && v.Kind() == value.Map && 0 < v.Len() && v.Len() <= maxFields {
			p.record = map[string]*profile{}
			for key := range v.All() {
				p.record[value.Text(key)] = &profile{}
			}
		}
	}
	if p.sizeVaries = p.sizeVaries || v.Len() != p.first.Len(); p.sizeVaries {
		p.record = nil
	}
	if depth == 0 {
		return
	}
	for d := range value.Diff(old, v) {
		if !value.IsSet(d.New) {
			continue
		}
		if !value.IsSet(d.Old) {
			p.keys.add(value.Value{}, d.Key)
		}
		for _, part := range []*profile{p.elems, p.record[value.Text(d.Key)]} {
			if part == nil {
				continue
			}
			if part.add(d.Old, d.New); value.IsCollection(d.New) {
				part.open(d.Old, d.New, depth-1)
			}
		}
		if d.Key.Kind() != value.String || p.record[value.Text(d.Key)] == nil {
			p.record = nil
		}
	}
}

func (p *profile) is(kinds lang.Kinds) bool { return p.kinds.Broad() == kinds }
func (p *profile) isInteger() bool          { return p.kinds == lang.KindsOf(value.Int) }
func (p *profile) isList() bool             { return p.is(lang.Collections) && !p.has(value.Map) }
func (p *profile) isMap() bool              { return p.is(lang.Collections) && !p.has(value.List) }
func (p *profile) has(k value.Kind) bool    { return p.kinds&lang.KindsOf(k) != 0 }
func (p *profile) isReset() bool            { return 2*p.jumpsToBlank > p.blankReturns }
func (p *profile) isConstant() bool         { return len(p.distinct) == 1 }
func (p *profile) isMonotone() bool         { return p.rises+p.falls > 0 && min(p.rises, p.falls) == 0 }

// isSeries reports whether a map that always has the same keys is yet no record,
// because they are like "a" and "b", or "n1" and "n2".
func (p *profile) isSeries() bool {
	for name, field := range p.record {
		if len(name) > 1 && !strings.ContainsAny(name[len(name)-1:], "0123456789") || field.kinds.Broad() != p.elems.kinds.Broad() {
			return false
		}
	}
	return true
}

// isSparse reports whether the values are numbers with wide gaps between them,
// as those drawn at random are.
func (p *profile) isSparse() bool {
	const density = 8
	width, _ := lang.Subtract(p.high[0].value, p.low[0].value).Float()
	return p.is(lang.Numbers) && width > density*float64(p.arrivals)
}

// members returns the profile of what "in" finds in a collection.
func (p *profile) members() *profile {
	if p.isList() {
		return p.elems
	}
	return p.keys
}

// overlaps reports whether most of the values that are not blank are among the other's.
func (p *profile) overlaps(other *profile) bool {
	shared, own := 0, 0
	for _, t := range p.distinct {
		_, ok := other.places[value.Hash(t.value)]
		if !ok && t.value.Kind() == value.String { // a JSON key may spell a number
			ok = slices.ContainsFunc(other.distinct, func(o tally) bool { return o.value.Kind() == value.Int && o.value.String() == value.Text(t.value) })
		}
		if ok {
			shared++
		} else if !isBlank(t.value) {
			own++
		}
	}
	return !p.many && shared > 0 && shared >= 2*own
}

var (
	timeText    = regexp.MustCompile(`^\d{4}-\d\d-\d\d[T ]\d\d:\d\d`)
	addressText = regexp.MustCompile(`^(\w+://\S+|\S*:\d{2,5}|\d+(\.\d+){3}|0x[0-9a-f]{6,})$`)
)

// looksIncidental reports whether the values are times or addresses, which
// differ from run to run whatever the system does.
func (p *profile) looksIncidental() bool {
	return p.blanks < p.arrivals && !slices.ContainsFunc(p.distinct, func(t tally) bool {
		f, _ := t.value.Float()
		for f > 1e11 && !math.IsInf(f, 0) { // to seconds, from milli-, micro- or nanoseconds
			f /= 1000
		}
		const year2010, year2050 = 1.26e9, 2.52e9
		text := value.Text(t.value)
		isRecent := year2010 <= f && f <= year2050
		return !isBlank(t.value) && !isRecent && !timeText.MatchString(text) && !addressText.MatchString(text)
	})
}

// expectedBeyond estimates how often a value would have gone past its extreme
// if nothing stopped it: the arrivals there, thinned out at the rate at which
// they thin out towards it.
func expectedBeyond(atExtreme, justWithin int) int {
	return atExtreme * atExtreme / max(atExtreme, justWithin, 1)
}
