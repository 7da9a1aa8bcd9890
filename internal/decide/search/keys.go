package search

// This file compares the collections of two members, one key at a time.
//
// To compare two logs of n entries in each of n states is quadratic. But a relation
// between collections is false only if it is false at some key:
//
//	a.store == b.store    fails where    a.store[k] != b.store[k]    for some k
//
// For one k that is a relation between scalars, which a sweep decides, and a write
// is looked at under its own key only (entries.go). The whole then costs about as
// much as there were writes.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// maxKeyedWork bounds the pieces that a search by key may have to make. Past it
// the collections are compared whole.
const maxKeyedWork = 100_000_000

var theKey = lang.New(lang.Key)

// searchByKey searches for a conjunction one key at a time, if that suits it.
func (s *search) searchByKey(members [][]*trace.Member, c conjunction) bool {
	for i, atom := range c {
		domain, body := byKey(atom)
		if domain == nil {
			continue
		}
		var problems, relaxed []*problem
		for _, choice := range disjuncts(body) {
			whole := slices.Concat(c[:i], c[i+1:], choice, conjunction{domain})
			problems = append(problems, s.newProblem(members, s.inv.Body(), whole))
			relaxed = append(relaxed, s.relax(members, whole))
		}
		keys := s.keys(members[domain.Members()[0]], newTerm(domain))
		if slices.ContainsFunc(problems, func(p *problem) bool { return len(keys)*p.workPerKey() > maxKeyedWork }) {
			continue
		}
		for _, key := range s.disputed(members, atom, keys) {
			for k, p := range problems {
				if p.env.Key = key; !s.done() && (relaxed[k] == nil || relaxed[k].mayHoldAt(key)) {
					p.solveNear()
				}
			}
		}
		return true
	}
	return false
}

// disputed leaves out, for an atom that needs two members to have different
// entries, the keys that only ever had one. In a replicated log that is nearly all.
func (s *search) disputed(members [][]*trace.Member, atom *lang.Expr, keys []value.Value) []value.Value {
	e, negated := unnegate(atom)
	if !negated || e.Op != "agree" && e.Op != "versioned" && e.Op != "matching" {
		return keys
	}
	var histories []*entries
	for _, collection := range e.Args[:2] {
		entry := lang.New(lang.Index, collection, theKey)
		if keyedBase(entry) == nil {
			return keys
		}
		t := newTerm(entry)
		for _, m := range members[collection.Members()[0]] {
			histories = append(histories, s.entriesOf(m, t))
		}
	}
	return slices.DeleteFunc(keys, func(key value.Value) bool { return unanimous(histories, key) })
}

// relax returns the problem of those atoms that depend on the key's entries alone,
// whatever else changes and whoever is idle, or nil if that is no easier. Most
// keys have no solution even to that, and cost only their own changes.
func (s *search) relax(members [][]*trace.Member, c conjunction) *problem {
	own := slices.DeleteFunc(slices.Clone(c), func(atom *lang.Expr) bool {
		return len(atom.Replace(func(n *lang.Expr) *lang.Expr {
			if keyedBase(n) != nil {
				return theKey
			}
			return nil
		}).Members()) > 0
	})
	inv := *s.inv
	if inv.Scope == lang.Settled {
		inv.Scope = lang.Drained
	} else if len(own) == len(c) && s.mode != counting {
		return nil
	}
	easier := Query{Index: s.Index, Invariant: &inv, Limit: s.work}.newSearch(collecting, 1)
	easier.stopped = s.stopped
	return easier.newProblem(members, theKey, own)
}

func (p *problem) mayHoldAt(key value.Value) bool {
	p.env.Key, p.witnesses = key, p.witnesses[:0]
	p.solve()
	return p.done()
}

// solveNear is solve, in only those states of two sides that may share a cut with
// one in which the other's guards on the key hold.
func (p *problem) solveNear() {
	if len(p.sides) != 2 || len(p.sides[0].members)*len(p.sides[1].members) > p.workPerKey() {
		p.solve()
		return
	}
	var hulls [2][]blocks.Span
	for i, side := range p.sides {
		side.near = nil
		for _, m := range side.members {
			hulls[i] = append(hulls[i], hull(p.allowedByKey(side, m)))
		}
	}
	for i, side := range p.sides {
		side.near = map[*trace.Member]blocks.Span{}
		for _, m := range side.members {
			near := blocks.Span{From: never}
			for k, other := range p.sides[1-i].members {
				if span, ok := p.cuts.Trim(other.Node, hulls[1-i][k]); ok && other != m {
					window := p.cuts.Window(other.Node, span, m.Node)
					near = blocks.Span{From: min(near.From, window.From), To: max(near.To, window.To)}
				}
			}
			side.near[m] = near
		}
	}
	p.solve()
}

// hull returns the least span that holds them all, which for none is empty.
func hull(spans []blocks.Span) blocks.Span {
	if len(spans) == 0 {
		return blocks.Span{From: 1}
	}
	return blocks.Span{From: spans[0].From, To: spans[len(spans)-1].To}
}

// workPerKey estimates what each key costs besides its own changes.
func (p *problem) workPerKey() int {
	const perTrack = 10
	work := 0
	for _, side := range p.sides {
		for _, m := range side.members {
			work += perTrack
			for _, t := range side.guards {
				if !t.keyed {
					work += len(p.where(m, t))
				}
			}
			for _, t := range slices.Concat(side.terms, side.named[:len(side.named)*btoi(p.mode == counting)]) {
				if !t.keyed {
					work += len(p.column(m, t, value.Value{}).States)
				}
			}
			if p.inv.Scope == lang.Settled {
				work += len(p.Idle(m.Node))
			}
		}
	}
	return work
}

// byKey returns two conditions that are both true at some key exactly when an
// atom about several members is true, or nil. The first is about one member.
func byKey(atom *lang.Expr) (domain, body *lang.Expr) {
	if len(atom.Members()) < 2 {
		return nil, nil
	}
	e, negated := unnegate(atom)
	entry := func(i int) *lang.Expr { return lang.New(lang.Index, e.Args[i], theKey) }
	has := func(i int) *lang.Expr { return lang.New(lang.Has, e.Args[i], theKey) }
	in := func(c *lang.Expr) *lang.Expr { return lang.New("in", theKey, c) }
	switch {
	case negated && e.Op == "subset":
		domain, body = in(e.Args[0]), lang.Not(in(e.Args[1]))
	case negated && e.Op == "disjoint":
		domain, body = in(e.Args[0]), in(e.Args[1])
	case negated && e.Op == "agree":
		domain, body = has(0), lang.And(has(1), lang.New("!=", entry(0), entry(1)))
	case negated && (e.Op == "versioned" || e.Op == "matching") && e.Args[2].Op == lang.Const:
		same := sameField(e, theKey)
		if e.Op == "matching" {
			same = lang.New("||", same, sameField(e, lang.New(lang.Next, theKey)))
		}
		domain, body = has(0), lang.And(has(1), lang.New("!=", entry(0), entry(1)), same)
	case negated && e.Op == "prefix":
		domain, body = has(0), lang.New("||", lang.Not(has(1)), lang.New("!=", entry(0), entry(1)))
	case (e.Op == "any" && !negated || (e.Op == "all" || e.Op == "none") && negated) && e.Args[0].Op == "map":
		each := e.Args[0]
		if domain = in(each.Args[0]); each.Args[0].Op == "keys" {
			domain = lang.New(lang.Has, each.Args[0].Args[0], theKey)
		}
		body = each.Args[1].Replace(func(n *lang.Expr) *lang.Expr {
			if n.Op == lang.Elem && n.N == each.N {
				return theKey
			}
			return nil
		})
		if e.Op == "all" {
			body = lang.Not(body)
		}
	default:
		domain, body = byLookup(atom)
	}
	if domain == nil || keyedBase(domain) == nil || !body.Closed() {
		return nil, nil
	}
	return domain, body
}

// sameField returns that the two collections of e have the same value in its field, at a key.
func sameField(e, key *lang.Expr) *lang.Expr {
	field := func(i int) *lang.Expr { return lang.New(lang.Index, lang.New(lang.Index, e.Args[i], key), e.Args[2]) }
	return lang.And(lang.New("!=", field(0), lang.Literal(value.Nil)), lang.New("==", field(0), field(1)))
}

// byLookup is byKey for an atom that looks one member's value up in another's collection.
func byLookup(atom *lang.Expr) (domain, body *lang.Expr) {
	for n := range atom.Walk() {
		if n.Op != "in" && n.Op != lang.Index || isLocal(n) || !isLocal(n.Args[0]) || !isLocal(n.Args[1]) {
			continue
		}
		key := n.Args[btoi(n.Op == lang.Index)]
		text := key.String()
		return lang.New("==", key, theKey), atom.Replace(func(n *lang.Expr) *lang.Expr {
			if n.Op == key.Op && n.String() == text {
				return theKey
			}
			return nil
		})
	}
	return nil, nil
}

// keyedBase returns x if e is one of x[key], has(x, key), key in x and x == key,
// where x is a term that does not depend on the key. The next key will do too.
func keyedBase(e *lang.Expr) *lang.Expr {
	if e.Op != lang.Index && e.Op != lang.Has && e.Op != "in" && e.Op != "==" {
		return nil
	}
	base, key := e.Args[btoi(e.Op == "in")], e.Args[btoi(e.Op != "in")]
	if key.Op == lang.Next {
		key = key.Args[0]
	}
	if key.Op != lang.Key || base.Contains(lang.Key) || !isLocal(base) {
		return nil
	}
	return base
}

// keys returns the keys at which a keyed term is ever true of some member.
func (x *Index) keys(members []*trace.Member, t *term) []value.Value {
	var keys []value.Value
	seen := map[uint64]bool{}
	for _, m := range members {
		for _, key := range x.entriesOf(m, t).keys {
			if !seen[value.Hash(key)] {
				seen[value.Hash(key)], keys = true, append(keys, key)
			}
		}
	}
	return keys
}
