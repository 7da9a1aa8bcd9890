package rank

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/check"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/evidence"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file keeps what is known already, so that no row says it again.
//
// Rows about entries are kept in their flat form, with the key free. A few given facts
// then tie them to rows about whole collections:
//
//	agree(a.m, b.m) && # in a.m && # in b.m => a.m[#] == b.m[#]
//	a.m[#] == b.m[#] => a.m[#].version == b.m[#].version

// knowledge is what a new row must go beyond.
type knowledge struct {
	sure  imply.Facts // the given, and the chosen rows that are not doubtful
	shown imply.Facts // and the doubtful ones
	local imply.Facts // the sure, and what seems true of members by themselves
}

func (kn *knowledge) add(fact *lang.Invariant, doubtful bool) {
	kn.shown.Add(fact)
	if !doubtful {
		kn.sure.Add(fact)
		kn.local.Add(fact)
	}
}

// addLocals takes in the simple candidates about one member. They may rank lower,
// but what follows from them is no news about two.
func (kn *knowledge) addLocals(candidates []*Contender) {
	for _, k := range candidates {
		t := k.Table
		if t == nil || len(t.Roles) > 1 || t.Scope != lang.Always || !t.Roles[0].Traits.HasMembers {
			continue
		}
		isChain := k.Premise == nil && k.Relation.Form == kinds.Order && k.Form() == kinds.Trite
		isSimple := isChain || len(k.Premise) <= 1 && k.merit() >= worthARow
		if isSimple && k.Failures == 0 && !check.IsDoubtful(k.Invariant()) {
			kn.local.Add(k.Flat())
		}
	}
}

// implies reports whether a candidate says nothing new. One that has few rivals is not
// given up for a chain of reasoning through rows that may not be shown.
func (kn *knowledge) implies(k *Contender) bool {
	if k.Table != nil && len(k.Table.Roles) == 2 && (k.Table.Step || k.Rivals() > 0) {
		return kn.local.Imply(k.Flat())
	}
	return kn.sure.Imply(k.Flat())
}

// restates reports whether a candidate says of the end what is known of all quiet cuts.
// It does not follow from that, since a run may end busy, but it is not worth a row of its own.
func (kn *knowledge) restates(k *Contender) bool {
	return k.Scope == lang.Finally && kn.sure.Imply(k.in(lang.Quiet))
}

// in returns a candidate's flat form in another scope.
func (k *Contender) in(scope string) *lang.Invariant {
	flat := k.Flat()
	flat.Scope = scope
	return flat
}

// givens returns what is true of a role but not worth a row.
func givens(r *structure.Role) []*lang.Invariant {
	var facts []*lang.Invariant
	names := []lang.Binding{{Name: "a", Role: r.Name}, {Name: "b", Role: r.Name}}
	add := func(names []lang.Binding, claim *lang.Expr) {
		facts = append(facts, &lang.Invariant{Scope: lang.Always, Names: names, Claim: claim})
	}
	for _, t := range r.Terms {
		switch {
		case t.Part == structure.Borrowed:
		case t.Identity && !t.Clashes:
			peers := lang.And(structure.Peers(r).Premise...)
			facts = append(facts, &lang.Invariant{Scope: lang.Always, Names: names, Premise: peers, Claim: lang.New("!=", t.Expr, t.Expr.Of(1))})
			if t.Is(lang.Strings) && t.Blanks == 0 {
				add(names[:1], lang.New("!=", t.Expr, lang.Literal(value.OfString(""))))
			}
		case t.Var.Unsigned && t.Source == nil && t.Is(lang.Numbers):
			add(names[:1], lang.New(">=", t.Expr, lang.Int(0)))
		}
	}
	for _, entries := range r.Entries {
		facts = slices.Concat(facts, givens(entries), bridges(entries))
	}
	return facts
}

// bridges returns what equal collections, and equal entries, mean for a role of entries.
func bridges(entries *structure.Role) []*lang.Invariant {
	var facts []*lang.Invariant
	names := []lang.Binding{{Name: "a", Role: entries.Name}, {Name: "b", Role: entries.Name}}
	same := func(e *lang.Expr) *lang.Expr { return lang.New("==", e, e.Of(1)) }
	add := func(claim *lang.Expr, premise ...*lang.Expr) {
		for _, scope := range []string{lang.Always, lang.Step, lang.Message} {
			facts = append(facts, &lang.Invariant{Scope: scope, Names: names, Premise: lang.And(premise...), Claim: claim})
		}
	}
	for _, t := range entries.Variables() {
		if t.Part < structure.Presence {
			continue
		}
		collection := t.Within.Expr
		entry := lang.New(lang.Index, collection, entries.Key.Expr)
		if t.Part == structure.Presence {
			add(same(entry), lang.New("agree", collection, collection.Of(1)), t.Expr, t.Expr.Of(1))
		} else if t.Expr.String() != entry.String() {
			add(same(t.Expr), same(entry))
		}
	}
	return facts
}

// factsOf returns a candidate in its flat form, and what that says in the forms that others have.
func factsOf(k *Contender) []*lang.Invariant {
	flat := k.Flat()
	facts := []*lang.Invariant{flat}
	switch claim := flat.Claim; {
	case claim.Op == "matching" || claim.Op == "versioned":
		key, x, y := structure.KeyAt(k.Role().Depth()+1), claim.Args[0], claim.Args[1]
		entry := func(c *lang.Expr) *lang.Expr { return lang.New(lang.Index, c, key) }
		version := func(c *lang.Expr) *lang.Expr { return lang.New(lang.Index, entry(c), claim.Args[2]) }
		premise := append(slices.Clone(evidence.Conjuncts(flat.Premise)), lang.New("in", key, x), lang.New("in", key, y), lang.New("==", version(x), version(y)))
		facts = append(facts, &lang.Invariant{Scope: flat.Scope, Names: flat.Names, Premise: lang.And(premise...), Claim: lang.New("==", entry(x), entry(y))})
	case k.Claim != nil && k.Claim.Exclusive != nil:
		mode, names := k.Claim.Exclusive, []lang.Binding{{Name: "a", Role: k.Role().Name}, {Name: "b", Role: k.Role().Name}}
		facts = append(facts, &lang.Invariant{Scope: flat.Scope, Names: names, Premise: mode, Claim: lang.Not(mode.Of(1))})
	}
	return append(facts, atIdentities(k, flat)...)
}

// atIdentities returns what a row about entries says of the entries for its own members.
func atIdentities(k *Contender, flat *lang.Invariant) (facts []*lang.Invariant) {
	if k.Table == nil || k.Role().Depth() != 1 {
		return nil
	}
	for side, entries := range k.Table.Roles {
		for _, id := range entries.Owner.Terms {
			if !entries.Key.RefersTo(id) {
				continue
			}
			body := flat.Body().Replace(func(e *lang.Expr) *lang.Expr {
				if e.Op == lang.Elem {
					return id.Expr.Of(side)
				}
				return nil
			})
			facts = append(facts, &lang.Invariant{Scope: flat.Scope, Names: flat.Names, Claim: body})
		}
	}
	return facts
}

// entails reports whether one candidate says all that another does, if quiet is taken to include finally.
func entails(stronger, weaker *Contender) bool {
	var facts imply.Facts
	for _, fact := range factsOf(stronger) {
		facts.Add(fact)
	}
	return facts.Imply(weaker.Flat()) || weaker.Scope == lang.Finally && facts.Imply(weaker.in(lang.Quiet))
}
