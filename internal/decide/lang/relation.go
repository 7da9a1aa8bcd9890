package lang

// This file has the relations between two collections.
//
// Each is false just if it fails at some key, and there are two ways to find the few keys at
// which it may. Two nodes' logs are mostly alike, and agree fails only where they differ. Two
// nodes' shards have nothing alike, but if they were disjoint a moment ago, then only a key
// that has come since can be in both. The last pair of which a relation held is its anchor.

import "github.com/cutmine/cutmine/internal/base/value"

// A relation is a test of two values. What is not a collection counts as an empty one.
type relation struct {
	// suspects tries all the keys at which it may fail, until the pair is decided.
	suspects func(p *pair)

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

type operands struct{ x, y, field value.Value }

// A pair is one evaluation of a relation.
type pair struct {
	operands
	*relation
	of  *Expr
	env *Env

	tried  int     // how many suspects
	anchor *anchor // once they have turned out to be many
	fails  bool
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

// unmatchedKeys tries the keys of x at which y has another entry, or none.
func unmatchedKeys(p *pair) {
	for d := range value.Surplus(p.x, p.y) {
		if p.decides(d.Key) {
			return
		}
	}
}

// unmatched tries the elements of x that y does not have in the same place.
func unmatched(p *pair) {
	switch {
	case p.x.Kind() != p.y.Kind():
		p.tryElements(p.x)
	case p.x.Kind() != value.List:
		unmatchedKeys(p)
	default:
		for d := range value.Surplus(p.x, p.y) {
			if p.decides(d.Old) {
				return
			}
		}
	}
}

// contested tries the keys at which both have an entry, and not the same.
func contested(p *pair) {
	if findsOtherKeys(p.x, p.y) {
		unmatchedKeys(p)
		return
	}
	// Where the keys of the two are interleaved, it takes long to find that there are no suspects.
	if hasMuchBeyond(p.x, p.y) && hasMuchBeyond(p.y, p.x) && p.turnToAnchor() {
		return
	}
	for d := range value.Conflicts(p.x, p.y) {
		if p.decides(d.Key) {
			return
		}
	}
}

// hasMuchBeyond reports whether x is a large map, and its first few differences from y are all keys that y lacks.
func hasMuchBeyond(x, y value.Value) bool {
	if !IsLarge(x) || !IsLarge(y) || x.Kind() != value.Map {
		return false
	}
	beyond := 0
	for d := range value.Surplus(x, y) {
		beyond++
		if value.IsSet(d.New) || beyond > fewElements/4 {
			return !value.IsSet(d.New)
		}
	}
	return false
}

// ofTheSmaller tries the elements of one of the two, among which are all that both have.
func ofTheSmaller(p *pair) {
	if p.y.Len() < p.x.Len() && p.x.Kind() == value.Map && !findsOtherKeys(p.x, p.y) {
		p.tryElements(p.y)
	} else {
		p.tryElements(p.x)
	}
}

func (p *pair) tryElements(c value.Value) {
	for elem := range value.Elems(c) {
		if p.decides(elem) {
			return
		}
	}
}

// An anchor is what is remembered of a relation.
type anchor struct {
	operands             // of which it last held, or zero
	culprit  value.Value // the key at which it last failed
}

func compileRelation(e *Expr, args []Func) Func {
	r := relations[e.Op]
	return func(env *Env) value.Value {
		of := operands{x: args[0](env), y: args[1](env)}
		if len(args) > 2 {
			of.field = args[2](env)
		}
		if of.x.Len() == 0 {
			return value.OfBool(true)
		}
		p := &env.remembered().pair
		*p = pair{operands: of, relation: r, of: e, env: env}
		r.suspects(p)
		if p.anchor != nil && !p.fails {
			p.anchor.operands = of
		}
		return value.OfBool(!p.fails)
	}
}

// decides tries a suspect, and reports whether the rest need not be tried. If they turn out to be many it turns to the anchor.
func (p *pair) decides(key value.Value) bool {
	p.fails = p.failsAt(p, key)
	if p.fails && p.anchor != nil {
		p.anchor.culprit = key
	}
	p.tried++
	return p.fails || p.tried == fewElements && p.anchor == nil && p.turnToAnchor()
}

// turnToAnchor reports whether the anchor decides the pair.
func (p *pair) turnToAnchor() bool {
	p.anchor = recall(&p.env.remembered().anchors, p.of)
	holds, known := p.holdsSince(p.anchor, p)
	p.fails = known && !holds
	return known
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
	return true, true
}

// touched returns the keys at which a change to a collection of some kind may make the relation fail. One may be unset.
func (r *relation) touched(d value.Change, kind value.Kind) [2]value.Value {
	if r.ofElements && kind == value.List {
		return [2]value.Value{d.Old, d.New}
	}
	return [2]value.Value{d.Key, spelledBy(d.Key)}
}
