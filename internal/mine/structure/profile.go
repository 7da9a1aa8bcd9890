package structure

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/record/logformat"
	"github.com/cutmine/cutmine/trace"
)

// This file sums up a term's history, so that a kind can tell in constant time
// whether a relation is worth trying.
//
// Time spent at a value says how often other variables were written, and nothing
// about this one. So a profile counts arrivals. The history 0 3 4 5 0 4 has:
//
//	6 arrivals and 5 changes, of which 4 are rises and 1 is a fall
//	2 blanks, of which 1 is a return
//	the distinct values 0 (twice), 3, 4 (twice) and 5
//
// A collection also has a profile of its keys and one of its elements, which count
// only what differs from the version looked at before. A map that always has the
// same few string keys is taken for a record, and has a profile for each field.

// A Profile sums up the values that a term took, on all members. It counts arrivals
// at a value, not the time spent there, so that a repeated state is no new evidence.
type Profile struct {
	Kinds                 lang.Kinds
	Arrivals              int
	Changes, Rises, Falls int // arrivals from another value; those up and down from a number
	byOne, jumpsToBlank   int // changes of a number by 1; by more, to 0 or -1
	Blanks, BlankReturns  int // arrivals at nil, "" or 0; those that were changes

	Distinct  []Tally  // in the order of their first arrivals
	Many      bool     // there were more than Distinct holds
	Low, High [2]Tally // the two least numbers and the two greatest, outermost first
	stamps    bool     // its numbers are protocol buffers' times
	Fixed     bool     // no member's value changed, except from blank
	cleared   bool     // a member's went from true to false

	Keys, Elems *Profile            // not nil if any value was a collection
	Record      map[string]*Profile // of a map that always has the same few keys
	SizeVaries  bool
	departures  int         // of keys
	First       value.Value // the first collection

	places map[uint64]int // in Distinct, by hash
}

// A Tally is a value, and how often a term came to it.
type Tally struct {
	Value    value.Value
	Arrivals int
}

const (
	// MaxDistinct is how many different values a profile keeps.
	MaxDistinct = 256

	maxFields = 16 // of a map that is only guessed to be a record

	// A record's field is summed up twice, by its name and as an element, so each
	// level of nesting doubles the work. What lies deeper is taken as a whole.
	maxNesting = 6
)

// IsBlank reports whether v is nil, 0 or "".
func IsBlank(v value.Value) bool {
	return v.Kind() == value.Null || value.Same(v, value.OfInt(0)) || v.Kind() == value.String && value.Text(v) == ""
}

// zeroArrays has what is recorded of an array of bytes, such as an ID, before it is filled in.
var zeroArrays = func() map[uint64]bool {
	const longest = 64
	hashes := map[uint64]bool{}
	for n := 1; n <= longest; n++ {
		hashes[value.Hash(value.OfHash(logformat.Digest(make([]byte, n))))] = true
	}
	return hashes
}()

// newProfile sums up the columns. The values of a derived term are nil where it has none.
func newProfile(columns []*trace.Column, derived bool) *Profile {
	// A collection's contents are looked at in about this many of its versions.
	const versions = 5000
	total := 0
	for _, c := range columns {
		total += len(c.Values)
	}
	p, stride := &Profile{Fixed: true}, total/versions+1
	for _, c := range columns {
		var old, opened value.Value
		due := 0 // the first collection from here on is opened, whatever lies between
		for i, v := range c.Values {
			if !value.IsSet(v) || derived && v.Kind() == value.Null {
				old, opened = value.Value{}, value.Value{} // a restart lowers nothing
				continue
			}
			p.add(old, v)
			if isContainer(v) && (i >= due || i == len(c.Values)-1) {
				p.open(opened, v, maxNesting)
				opened, due = v, (i/stride+1)*stride
			}
			old = v
		}
	}
	return p
}

// isStamp reports whether v is a protocol buffer's time, which is a record that orders as a number does.
func isStamp(v value.Value) bool { return v.Kind() == value.Map && value.Ordered(v, v) }

// isContainer reports whether v has parts that are worth a look.
func isContainer(v value.Value) bool { return value.IsCollection(v) && !isStamp(v) }

// add counts an arrival at v from old, which may be no value.
func (p *Profile) add(old, v value.Value) {
	kind := v.Kind()
	if isStamp(v) {
		kind, p.stamps = value.Float, true
	}
	p.Kinds |= lang.KindsOf(kind)
	p.Arrivals++
	blank := IsBlank(v)
	if blank {
		p.Blanks++
	}
	if value.IsSet(old) {
		p.Changes++
		p.Fixed = p.Fixed && (IsBlank(old) || zeroArrays[value.Hash(old)])
		p.cleared = p.cleared || value.Same(old, value.OfBool(true))
		if blank {
			p.BlankReturns++
		}
	}
	if now, ok := v.Int(); ok && old.Kind() == value.Int {
		const manyValues = 16 // among fewer, any change may be a jump
		before, _ := old.Int()
		p.byOne += btoi(now-before == 1 || now-before == -1)
		jumped := (now == 0 || now == -1) && before > now+1
		p.jumpsToBlank += btoi(jumped && len(p.Distinct) > manyValues)
	}
	if kind == value.Int || kind == value.Float {
		if lang.Compare(v, old, lang.Greater) {
			p.Rises++
		} else if value.Ordered(old, v) {
			p.Falls++
		}
		if value.Ordered(v, v) { // it is not NaN
			AddExtreme(&p.Low, v, lang.Less)
			AddExtreme(&p.High, v, lang.Greater)
		}
	}
	if p.Many {
		return
	}
	i, known := p.places[value.Hash(v)]
	if !known && len(p.Distinct) == MaxDistinct {
		p.Many = true
		return
	}
	if !known {
		if p.places == nil {
			p.places = map[uint64]int{}
		}
		i, p.Distinct = len(p.Distinct), append(p.Distinct, Tally{Value: v})
		p.places[value.Hash(v)] = i
	}
	p.Distinct[i].Arrivals++
}

// Took reports whether v is among the distinct values.
func (p *Profile) Took(v value.Value) bool {
	_, ok := p.places[value.Hash(v)]
	return ok
}

// Min returns the least number among the values.
func (p *Profile) Min() value.Value { return p.Low[0].Value }

// Max returns the greatest number among the values.
func (p *Profile) Max() value.Value { return p.High[0].Value }

// MostlyRises reports whether a number has more than four rises for each fall.
func (p *Profile) MostlyRises() bool { return p.Rises > 4*p.Falls }

// AddExtreme counts an arrival at v among the two outermost values, which are the
// least if beyond is lang.Less and the greatest if it is lang.Greater.
func AddExtreme(ends *[2]Tally, v value.Value, beyond lang.Outcomes) {
	switch {
	case ends[1].Arrivals > 0 && lang.Compare(ends[1].Value, v, beyond):
	case ends[0].Arrivals == 0 || lang.Compare(v, ends[0].Value, beyond):
		ends[0], ends[1] = Tally{v, 1}, ends[0]
	case value.Same(v, ends[0].Value):
		ends[0].Arrivals++
	case value.Same(v, ends[1].Value):
		ends[1].Arrivals++
	default:
		ends[1] = Tally{v, 1}
	}
}

// open counts what is new in a collection, down to some depth.
func (p *Profile) open(old, v value.Value, depth int) {
	if p.Elems == nil {
		p.Keys, p.Elems, p.First = &Profile{}, &Profile{}, v
		mayBeRecord := value.IsRecord(v) || v.Kind() == value.Map && 0 < v.Len() && v.Len() <= maxFields
		if depth > 0 && mayBeRecord {
			p.Record = map[string]*Profile{}
			for key := range v.All() {
				p.Record[value.Text(key)] = &Profile{}
			}
		}
	}
	if v.Len() != p.First.Len() {
		p.SizeVaries, p.Record = true, nil
	}
	isStruct := value.IsRecord(v) && p.Record != nil
	if depth == 0 {
		return
	}
	const longQueue = 1 // a longer one that goes at one stroke is closed or reset, and nothing in it has moved
	for d := range value.Diff(old, v) {
		if !value.IsSet(d.New) {
			p.departures += btoi(v.Len() > 0 || old.Len() <= longQueue)
			continue
		}
		if !value.IsSet(d.Old) {
			p.Keys.add(value.Value{}, d.Key)
		}
		for _, part := range []*Profile{p.Elems, p.Record[value.Text(d.Key)]} {
			if part == nil || isStruct && part == p.Elems { // a struct's fields have nothing in common
				continue
			}
			part.add(d.Old, d.New)
			if isContainer(d.New) {
				part.open(d.Old, d.New, depth-1)
			}
		}
		if d.Key.Kind() != value.String || p.Record[value.Text(d.Key)] == nil {
			p.Record = nil
		}
	}
}

// Is reports whether the values are of just these broad kinds, such as lang.Numbers.
func (p *Profile) Is(kinds lang.Kinds) bool { return p.Kinds.Broad() == kinds }

// mostlyByOne reports whether three changes in four, or more, are by one.
func (p *Profile) mostlyByOne() bool { return 4*p.byOne >= 3*p.Changes }

// IsReference reports whether the values point to members.
func (p *Profile) IsReference() bool {
	return slices.ContainsFunc(p.Distinct, func(d Tally) bool { return value.IsReference(d.Value) })
}

// IsInteger reports whether all the values are integers, and none is nil.
func (p *Profile) IsInteger() bool { return p.Kinds == lang.KindsOf(value.Int) }

// IsList reports whether the values are collections, and none is a map.
func (p *Profile) IsList() bool { return p.Is(lang.Collections) && !p.Has(value.Map) }

// IsMap reports whether the values are collections, and none is a list.
func (p *Profile) IsMap() bool { return p.Is(lang.Collections) && !p.Has(value.List) }

// Has reports whether some value is of a kind.
func (p *Profile) Has(k value.Kind) bool { return p.Kinds&lang.KindsOf(k) != 0 }

// isReset reports whether a number mostly jumps to its blank, and does not count down to it.
func (p *Profile) isReset() bool { return 2*p.jumpsToBlank > p.BlankReturns }

// IsConstant reports whether there was only ever one value.
func (p *Profile) IsConstant() bool { return len(p.Distinct) == 1 }

// OnlyRises reports whether a number changed, and never downwards.
func (p *Profile) OnlyRises() bool { return p.Rises > 0 && p.Falls == 0 }

// IsMonotone reports whether a number changed, and always in one direction.
func (p *Profile) IsMonotone() bool { return p.Rises+p.Falls > 0 && min(p.Rises, p.Falls) == 0 }

// isSeries reports whether a map that always has the same keys is yet no record,
// because they are like "a" and "b", or "n1" and "n2".
func (p *Profile) isSeries() bool {
	if value.IsRecord(p.First) {
		return false
	}
	for name, field := range p.Record {
		numbered := len(name) <= 1 || strings.ContainsAny(name[len(name)-1:], "0123456789")
		if !numbered || field.Kinds.Broad() != p.Elems.Kinds.Broad() {
			return false
		}
	}
	return true
}

// IsSparse reports whether the values are numbers with wide gaps between them,
// as those drawn at random are.
func (p *Profile) IsSparse() bool {
	const density = 8
	width, _ := lang.Subtract(p.Max(), p.Min()).Float()
	return p.Is(lang.Numbers) && width > density*float64(p.Arrivals)
}

// Contents returns the profile of what "in" finds in a collection.
func (p *Profile) Contents() *Profile {
	if p.IsList() {
		return p.Elems
	}
	return p.Keys
}

// Overlaps reports whether most of the values that are not blank are among the other's.
func (p *Profile) Overlaps(other *Profile) bool {
	shared, own := 0, 0
	for _, t := range p.Distinct {
		ok := other.Took(t.Value)
		if !ok && t.Value.Kind() == value.String { // a JSON key may spell a number
			ok = slices.ContainsFunc(other.Distinct, func(o Tally) bool { return o.Value.Kind() == value.Int && o.Value.String() == value.Text(t.Value) })
		}
		if ok {
			shared++
		} else if !IsBlank(t.Value) {
			own++
		}
	}
	return !p.Many && shared > 0 && shared >= 2*own
}

// SharesAValue reports whether the two are known to have a value in common that is not blank.
func (p *Profile) SharesAValue(other *Profile) bool {
	return slices.ContainsFunc(p.Distinct, func(d Tally) bool { return !IsBlank(d.Value) && other.Took(d.Value) })
}

var (
	timeText    = regexp.MustCompile(`^\d{4}-\d\d-\d\d[T ]\d\d:\d\d`)
	wordText    = regexp.MustCompile(`^[\pL_ -]+$`)
	addressText = regexp.MustCompile(`^(\w+://\S+|\S*:\d{2,5}|\d+(\.\d+){3}|0x[0-9a-f]{6,})$`)
)

// looksLikeTimes reports whether the values are moments of recent years.
func (p *Profile) looksLikeTimes() bool {
	return p.stamps || p.allButBlank(func(v value.Value) bool {
		f, _ := v.Float()
		for f > 1e11 && !math.IsInf(f, 0) { // to seconds, from milli-, micro- or nanoseconds
			f /= 1000
		}
		const year2010, year2050 = 1.26e9, 2.52e9
		return year2010 <= f && f <= year2050 || timeText.MatchString(value.Text(v))
	})
}

// looksLikeAddresses reports whether the values are places in a network or in memory.
func (p *Profile) looksLikeAddresses() bool {
	return p.allButBlank(func(v value.Value) bool { return addressText.MatchString(value.Text(v)) })
}

// LooksIncidental reports whether the values are times or addresses, which
// differ from run to run whatever the system does.
func (p *Profile) LooksIncidental() bool { return p.looksLikeTimes() || p.looksLikeAddresses() }

// looksLikeWords reports whether the values are strings that someone chose, and
// not made up from numbers or by chance.
func (p *Profile) looksLikeWords() bool {
	return p.allButBlank(func(v value.Value) bool { return !value.IsHash(v) && wordText.MatchString(value.Text(v)) })
}

// allButBlank reports whether some values are not blank, and all those pass a test.
func (p *Profile) allButBlank(test func(value.Value) bool) bool {
	return p.Blanks < p.Arrivals && !slices.ContainsFunc(p.Distinct, func(t Tally) bool { return !IsBlank(t.Value) && !test(t.Value) })
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
