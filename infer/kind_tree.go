package infer

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// treeKind finds links from member to member that never go round.
var treeKind = Kind{Name: "tree", ofRoles: func(m *miner) []*candidate {
	var found []*candidate
	for _, r := range m.connected() {
		for _, parent := range r.terms {
			for _, id := range parent.refers {
				if !slices.Contains(r.terms, id) || !r.hasPeers() || parent.leader != nil || parent.changes == 0 && parent.identity || parent.defined != nil || !r.goesDeep(id, parent) {
					continue
				}
				claim := lang.New("acyclic", lang.Over(r.name, lang.New(lang.List, id.expr, parent.expr)))
				meaning := "the " + parent.noun + " links of the " + plural(r.name) + " form a tree, or several: they never go round"
				for _, scope := range cutScopes[:2] {
					// A link that is set by chance closes a cycle far more often than not at all.
					if k := r.candidate(&lang.Invariant{Scope: scope, Claim: claim}, meaning, 2*max(parent.changes, parent.arrivals/2), 2); k != nil {
						found = append(found, k)
					}
				}
			}
		}
	}
	return found
}}

// goesDeep reports whether a member's parent often has another for its own
// parent. Followers that all point at one leader are no tree worth the name.
func (r *role) goesDeep(id, parent *Term) bool {
	const moments, share = 64, 10
	deep, linked := 0, 0
	for _, members := range r.byRun {
		cuts := complete(lang.Always, members, func(*member) *lang.Expr { return lang.New(lang.List, id.expr, parent.expr) })
		for i := 1; cuts != nil && i <= moments; i++ {
			cut := cuts.Prefix(int32(int64(cuts.Blocks()) * int64(i) / moments))
			parents := map[string]string{}
			for _, m := range members {
				parents[m.columns[id.slot].At(cut[m.Node]).String()] = m.columns[parent.slot].At(cut[m.Node]).String()
			}
			for child, up := range parents {
				if above, ok := parents[up]; ok && up != child {
					_, isMember := parents[above]
					linked, deep = linked+1, deep+btoi(isMember && above != up)
				}
			}
		}
	}
	return deep > 0 && deep*share >= linked
}

// forestKind is treeKind for the links that one member keeps in a map.
var forestKind = Kind{Name: "forest", Arity: 1, Propose: func(terms ...*Term) []Relation {
	x := terms[0]
	if !x.isMap() || x.record != nil || !x.elems.is(lang.Strings) && !x.elems.isInteger() {
		return nil
	}
	deep := 0 // versions in which some parent has a parent
	for _, d := range x.distinct {
		for child, parent := range d.value.All() {
			if lang.In(parent, d.value) && lang.Entry(d.value, parent).String() != parent.String() && child.String() != parent.String() {
				deep++
				break
			}
		}
	}
	return []Relation{{
		Expr: "acyclic(x)", Meaning: "the links in {x} form a tree, or several: they never go round",
		premises: onlyWithout, standard: counted, exercised: deep / 2 * btoi(2*deep > len(x.distinct)),
	}}
}}
