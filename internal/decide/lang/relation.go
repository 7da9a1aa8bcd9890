package lang

// This file has the relations between two collections.
//
// Each is false just if it fails at some key, and there are two ways to find the few keys at
// which it may. Two nodes' logs are mostly alike, and agree fails only where they differ. Two
// nodes' shards have nothing alike, but if they were disjoint a moment ago, then only a key
// that has come since can be in both. The last pair of which a relation held is its anchor.

import (
	"iter"

	"github.com/cutmine/cutmine/internal/base/value"
)

// A relation is a test of two values. What is not a collection counts as an empty one.
type relation struct {
	// suspects yields all the keys at which it may fail.
	suspects func(x, y value.Value) iter.Seq[value.Value]

	failsAt func(p *pair, key value.Value) bool

	ofElements bool // in a list, the elements take the place of keys
	looksAhead bool // whether it fails at a key depends on the next one too
}

var relations = map[Op]*relation{
	"subset":   {suspects: unmatched, ofElements: true, failsAt: func(p *pair, key value.Value) bool { return p.inX(key) && !p.inY(key) }},
	"disjoint": {suspects: ofTheSmaller, ofElements: true, failsAt: func(p *pair, key value.Value) bool { return p.inY(key) && p.inX(key) }},
	"agree":    {suspects: contested, failsAt: (*pair).differ},
	"prefix": {suspects: unmatchedKeys, failsAt: func(p *pair, key value.Value) bool {
		own := p.x.Get(key)
		return value.IsSet(own) && !value.Same(own, lookup(p.y, key))
	}},

	// Entries that have the same key, and the same value in a field, are the same.
	"versioned": {suspects: contested, failsAt: func(p *pair, key value.Value) bool { return p.differ(key) && p.sameVersion(key) }},

	// So are the entries before those. By induction two logs are then identical up to
	// there, which is Raft's Log Matching.
	"matching": {suspects: contested, looksAhead: true, failsAt: func(p *pair, key value.Value) bool {
		return p.differ(key) && (p.sameVersion(key) || p.sameVersion(NextKey(key)))
	}},
}

// A pair is the operands of a relation.
type pair struct {
	x, y, field value.Value

	of  *Expr
	env *Env
}

func (p *pair) inX(elem value.Value) bool {
	if p.x.Kind() == value.List {
		return p.env.in(p.of.Args[0], elem, p.x)
	}
	return value.IsSet(p.x.Get(elem))
}

func (p *pair) inY(elem value.Value) bool { return p.env.in(p.of.Args[1], elem, p.y) }

// differ reports whether both have an entry at a key of x, and not the same.
func (p *pair) differ(key value.Value) bool {
	own, other := p.x.Get(key), lookup(p.y, key)
	return value.IsSet(own) && value.IsSet(other) && !value.Same(own, other)
}

func (p *pair) sameVersion(key value.Value) bool {
	return sameIn(p.field, Entry(p.x, key), Entry(p.y, key))
}

// findsOtherKeys reports whether a key of x may find an entry of y under another: its digits, or an embedded struct.
func findsOtherKeys(x, y value.Value) bool {
	return value.IsRecord(y) || value.FirstKey(x).Kind() < value.String && mayHaveTextKeys(y)
}

// unmatchedKeys yields the keys of x at which y has another entry, or none.
func unmatchedKeys(x, y value.Value) iter.Seq[value.Value] {
	return func(yield func(value.Value) bool) {
		for d := range value.Surplus(x, y) {
			if !yield(d.Key) {
				return
			}
		}
	}
}

// unmatched yields the elements of x that y does not have in the same place.
func unmatched(x, y value.Value) iter.Seq[value.Value] {
	if x.Kind() != y.Kind() {
		return value.Elems(x)
	}
	if x.Kind() != value.List {
		return unmatchedKeys(x, y)
	}
	return func(yield func(value.Value) bool) {
		for d := range value.Surplus(x, y) {
			if !yield(d.Old) {
				return
			}
		}
	}
}

// contested yields the keys at which both have an entry, and not the same.
func contested(x, y value.Value) iter.Seq[value.Value] {
	if findsOtherKeys(x, y) {
		return unmatchedKeys(x, y)
	}
	return func(yield func(value.Value) bool) {
		for d := range value.Conflicts(x, y) {
			if !yield(d.Key) {
				return
			}
		}
	}
}

// ofTheSmaller yields the elements of one of the two, among which are all that both have.
func ofTheSmaller(x, y value.Value) iter.Seq[value.Value] {
	if y.Len() < x.Len() && x.Kind() == value.Map && !findsOtherKeys(x, y) {
		return value.Elems(y)
	}
	return value.Elems(x)
}

// An anchor is what is remembered of a relation.
type anchor struct {
	pair                // of which it last held, or zero
	culprit value.Value // the key at which it last failed
}

func compileRelation(e *Expr, args []Func) Func {
	r := relations[e.Op]
	return func(env *Env) value.Value {
		p := &pair{x: args[0](env), y: args[1](env), of: e, env: env}
		if len(args) > 2 {
			p.field = args[2](env)
		}
		return value.OfBool(r.holds(p))
	}
}

// holds tries the suspects. If they turn out to be many it turns to the anchor.
func (r *relation) holds(p *pair) bool {
	var a *anchor
	tried := 0
	for key := range r.suspects(p.x, p.y) {
		if r.failsAt(p, key) {
			if a != nil {
				a.culprit = key
			}
			return false
		}
		tried++
		if tried != fewElements {
			continue
		}
		a = recall(&p.env.remembered().anchors, p.of)
		if holds, known := r.holdsSince(a, p); known {
			return holds
		}
	}
	if a != nil {
		a.pair = *p
	}
	return true
}

// holdsSince tries the keys that have changed since the anchor. It gives up if those are many too.
func (r *relation) holdsSince(a *anchor, p *pair) (holds, known bool) {
	if value.IsSet(a.culprit) && r.failsAt(p, a.culprit) {
		return false, true
	}
	alike := a.x.Kind() == p.x.Kind() && a.y.Kind() == p.y.Kind() && value.Same(a.field, p.field)
	promotes := value.IsRecord(a.y) || value.IsRecord(p.y)
	if !alike || promotes || r.looksAhead {
		return false, false
	}
	allowance := max(p.x.Len()/2, fewElements)
	for _, versions := range [][2]value.Value{{a.x, p.x}, {a.y, p.y}} {
		for d := range value.Diff(versions[0], versions[1]) {
			allowance--
			if allowance < 0 {
				return false, false
			}
			for _, key := range r.touched(d, versions[1].Kind()) {
				if value.IsSet(key) && r.failsAt(p, key) {
					a.culprit = key
					return false, true
				}
			}
		}
	}
	a.pair = *p
	return true, true
}

// touched returns the keys at which a change to a collection of some kind may make the relation fail. One may be unset.
func (r *relation) touched(d value.Change, kind value.Kind) [2]value.Value {
	if r.ofElements && kind == value.List {
		return [2]value.Value{d.Old, d.New}
	}
	return [2]value.Value{d.Key, spelledBy(d.Key)}
}
