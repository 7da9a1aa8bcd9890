package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file writes a candidate in the invariant language.
//
// A candidate about entries is first written flat, with its key free. That is the form
// in which one row is found to imply another. To be decided and shown it is then wrapped:
//
//	flat       a.up && # in a.m && # in b.m && a.m[#].v == b.m[#].v => a.m[#].x == b.m[#].x
//	wrapped    a.up => all(keys(a.m), # not in b.m || a.m[#].v != b.m[#].v || a.m[#].x == b.m[#].x)

// Invariant returns the candidate in the language.
func (c *Candidate) Invariant() *lang.Invariant { return Wrap(c.Flat()) }

// Unguarded returns the candidate without some conditions that its terms have values, for
// each choice of those that is worth a try, the boldest first.
//
// A record may be nil only until it is first set, and a trace's collections may always
// have the same keys. A program's are not held to that: it drops entries at rates, such as
// by expiry, that a short run does not show.
func (c *Candidate) Unguarded() (found []*lang.Invariant) {
	if c.Table == nil || c.Relation.Expr == "x != y" {
		return nil
	}
	var needless []string
	for _, t := range c.Terms() {
		x := t.Variables[0]
		if x.Defined != nil && x.Defined.Terms[0].BlankReturns == 0 {
			needless = append(needless, x.Defined.Expr().String())
		}
	}
	flat := c.Flat()
	conditions := Conjuncts(flat.Premise)
	isKeyed := func(e *lang.Expr) bool { return e.Op == "in" && e.Args[0].Op == lang.Elem }
	if c.Table.Roles[0].Depth() == 1 && (!c.Role().Deferred || c.Table.Step && c.Role().KeepsPlaces()) {
		for _, e := range conditions[slices.IndexFunc(conditions, isKeyed)+1:] {
			if isKeyed(e) {
				needless = append(needless, e.String())
			}
		}
	}
	if guard := c.containerGuard(); guard != "" && slices.ContainsFunc(conditions, func(e *lang.Expr) bool { return isKeyed(e) && e.String() != guard }) {
		needless = append(needless, guard)
	}
	needless = slices.Compact(needless)
	for kept := range min(len(needless), 2) {
		flat.Premise = lang.And(slices.DeleteFunc(slices.Clone(conditions), func(e *lang.Expr) bool {
			return slices.Contains(needless, e.String()) && (kept == 0 || e.String() != needless[0])
		})...)
		found = append(found, Wrap(flat))
	}
	return found
}

// containerGuard returns the condition that there is an entry, if the claim is that something is in that
// entry of a program's map. A set that is missing is empty, so the claim is better made without it.
func (c *Candidate) containerGuard() string {
	r := c.Relation
	if r.Form != kinds.Inclusion || !c.Role().Deferred || c.Role().Depth() != 1 {
		return ""
	}
	set := r.Terms[len(r.Terms)-1]
	if !set.IsEntry() {
		return ""
	}
	return structure.HasKey(set.Within, c.Table.Roles[set.Side()].Key).Of(set.Side()).String()
}

// Flat returns the candidate with the keys of its entries free.
func (c *Candidate) Flat() *lang.Invariant {
	if c.flat == nil {
		c.flat = c.spell()
	}
	inv := *c.flat
	inv.Scope = c.Scope
	return &inv
}

func (c *Candidate) spell() *lang.Invariant {
	t, r := c.Table, c.Relation
	var parts []*lang.Expr
	if t.Pairing != nil {
		parts = slices.Clone(t.Pairing.Premise)
	}
	parts = append(parts, c.guards()...)
	atoms, claim := c.Atoms(), r.Claim.Expr()
	if both, epoch := c.asUniqueness(); both != nil {
		atoms, claim = []*structure.Atom{both}, lang.Not(epoch.Parts[0].Expr())
	}
	// What picks out a member reads best before whom it names.
	slices.SortStableFunc(atoms, func(a, b *structure.Atom) int {
		return btoi(a.Sort == structure.Names) - btoi(b.Sort == structure.Names)
	})
	for _, a := range atoms {
		for _, f := range a.Parts {
			parts = append(parts, f.Expr())
		}
	}
	if r.Guard != nil {
		parts = append(parts, r.Condition.Expr())
	}
	names, joins := c.joined()
	inv := &lang.Invariant{Names: names, Premise: lang.And(append(joins, parts...)...), Claim: claim}
	if t.Symmetric() {
		inv = aFirst(inv, c.Swapped())
	}
	inv.Premise = lang.And(withoutRepeats(Conjuncts(inv.Premise))...)
	return inv
}

// joined returns the candidate's names. If it has a term of a member beside each of its
// two, those get names too, with the conditions that join them.
func (c *Candidate) joined() (names []lang.Binding, joins []*lang.Expr) {
	names, terms := slices.Clone(c.Table.Names), c.Terms()
	i := slices.IndexFunc(terms, func(t *structure.Term) bool { return t.Via != nil })
	if i < 0 {
		return names, nil
	}
	for side, name := range []string{"c", "d"} {
		names = append(names, lang.Binding{Name: name, Role: terms[i].Via.Roles[1].Name})
		for _, e := range terms[i].Via.Premise {
			joins = append(joins, e.Rename(func(n int) int { return []int{side, sample.Beside(side)}[n] }))
		}
	}
	return names, joins
}

// asUniqueness returns the atoms with which "in one epoch, only one is in a mode" can be
// put as "two that are in the mode differ in epoch", which reads better. That takes a
// state with both in the mode, or the premise would never be met.
func (c *Candidate) asUniqueness() (both, epoch *structure.Atom) {
	atoms, t := c.Atoms(), c.Table
	k := slices.IndexFunc(atoms, func(a *structure.Atom) bool { return a.Sort == structure.SameEpoch })
	if len(atoms) != 2 || k < 0 || !c.isExclusive() {
		return nil, nil
	}
	for i, a := range t.Atoms {
		if slices.Contains(a.Halves, c.exclusion()) && t.Truth[i].Count() > 0 {
			return a, atoms[k]
		}
	}
	return nil, nil
}

// guards returns the conditions under which the candidate's terms have values. Those
// of entries come first, and of two peers the first one's.
func (c *Candidate) guards() []*lang.Expr {
	var guards []*lang.Expr
	terms := slices.Concat(c.Related(), c.Terms())
	if c.Table.Symmetric() || c.Table.Step {
		slices.SortStableFunc(terms, func(x, y *structure.Term) int { return x.Sides - y.Sides })
	}
	for _, term := range terms {
		variable := term.Variables[0]
		switch role := c.Table.Roles[variable.Side()]; {
		case variable.Part >= structure.Entry:
			guards = append(guards, role.Containing(variable.Local, variable.Side())...)
		case variable.Part == structure.Presence && role.Depth() > 1: // the collection lies in an entry itself
			guards = append(guards, role.Owner.Containing(variable.Within, variable.Side())...)
		}
	}
	for _, term := range terms {
		if defined := term.Variables[0].Defined; defined != nil {
			guards = append(guards, defined.Expr())
		}
		if term.Defined != nil {
			guards = append(guards, Conjuncts(term.Defined.Expr())...)
		}
	}
	return guards
}

func withoutRepeats(exprs []*lang.Expr) (kept []*lang.Expr) {
	for _, e := range exprs {
		if !slices.ContainsFunc(kept, func(k *lang.Expr) bool { return k.String() == e.String() }) {
			kept = append(kept, e)
		}
	}
	return kept
}

// Conjuncts returns the parts of a conjunction, which may be nil.
func Conjuncts(e *lang.Expr) []*lang.Expr {
	switch {
	case e == nil:
		return nil
	case e.Op == "&&":
		return e.Args
	}
	return []*lang.Expr{e}
}

// Wrap binds the keys of a flat invariant, each over the first collection that it is said to be in.
func Wrap(flat *lang.Invariant) *lang.Invariant {
	premise, claim := Conjuncts(flat.Premise), flat.Claim
	for depth := structure.MaxEntryDepth; depth > 0; depth-- {
		key := structure.KeyAt(depth)
		var domain *lang.Expr
		var outer, body []*lang.Expr
		for _, e := range premise {
			isDomain := domain == nil && e.Op == "in" && isKey(e.Args[0], key) && !hasKey(e.Args[1], key)
			switch {
			case isDomain:
				domain = e.Args[1]
			case hasKey(e, key):
				body = append(body, opposite(e))
			default:
				outer = append(outer, e)
			}
		}
		if domain == nil {
			continue
		}
		if domain.Op != "keys" {
			domain = lang.New("keys", domain)
		}
		if body != nil {
			claim = lang.New("||", append(body, claim)...)
		}
		premise, claim = outer, lang.New("all", &lang.Expr{Op: "map", N: key.N, Args: []*lang.Expr{domain, claim}})
	}
	return &lang.Invariant{Scope: flat.Scope, Exists: flat.Exists, Names: flat.Names, Premise: lang.And(premise...), Claim: claim}
}

func isKey(e, key *lang.Expr) bool { return e.Op == lang.Elem && e.N == key.N }

func hasKey(e, key *lang.Expr) bool {
	for n := range e.Walk() {
		if isKey(n, key) {
			return true
		}
	}
	return false
}

// opposite is lang.Not, for an atom whose operands have an order.
func opposite(e *lang.Expr) *lang.Expr {
	if op := map[lang.Op]lang.Op{"<": ">=", "<=": ">", ">": "<=", ">=": "<"}[e.Op]; op != "" {
		return lang.New(op, e.Args...)
	}
	return lang.Not(e)
}

// Swapped reports whether the candidate reads better with its names exchanged.
func (c *Candidate) Swapped() bool {
	if !c.Table.Symmetric() || c.Table.OfEntries() && c.Relation.Sides == structure.BothSides {
		return false
	}
	atoms := slices.DeleteFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Symmetric })
	if i := slices.IndexFunc(atoms, func(a *structure.Atom) bool { return a.Sides != structure.BothSides }); i >= 0 {
		return atoms[i].Sides == structure.SideB
	}
	return len(atoms) > 0 && atoms[0].Terms()[0].Sides == structure.SideB
}

// aFirst exchanges the names if asked to, and puts a on the left of comparisons.
func aFirst(inv *lang.Invariant, swap bool) *lang.Invariant {
	mirror := map[lang.Op]lang.Op{"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
	tidy := func(e *lang.Expr) *lang.Expr {
		parts := slices.Clone(Conjuncts(e))
		for i, p := range parts {
			if swap {
				p = p.Rename(func(n int) int { return n ^ 1 })
			}
			if op := mirror[p.Op]; op != "" && isBackwards(p.Args[0], p.Args[1]) {
				p = lang.New(op, p.Args[1], p.Args[0])
			}
			parts[i] = p
		}
		return lang.And(parts...)
	}
	return &lang.Invariant{Names: inv.Names, Premise: tidy(inv.Premise), Claim: tidy(inv.Claim)}
}

// isBackwards reports whether two operands are one expression of both names, with the second name's on the left.
func isBackwards(left, right *lang.Expr) bool {
	return left.Op == right.Op && left.Of(0).String() == right.Of(0).String() && slices.Index(left.Members(), 1) == 0
}
