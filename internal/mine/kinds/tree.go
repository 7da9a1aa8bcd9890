package kinds

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
)

// treeKind finds links from member to member that never go round.
var treeKind = Kind{Name: "tree", OfRoles: func(sys *structure.System) []RoleClaim {
	var found []RoleClaim
	for _, r := range sys.Connected() {
		for _, parent := range r.Terms {
			for _, id := range parent.Refers {
				if !linksPeers(r, id, parent) || !goesDeep(r, id, parent) {
					continue
				}
				claim := lang.New("acyclic", lang.Over(r.Name, lang.New(lang.List, id.Expr, parent.Expr)))
				meaning := "the " + parent.Noun + " links of the " + wording.Plural(r.Name) + " form a tree, or several: they never go round"
				for _, scope := range sample.CutScopes(r)[:2] {
					// A link that is set by chance closes a cycle far more often than not at all.
					found = append(found, RoleClaim{
						Role: r, Inv: &lang.Invariant{Scope: scope, Claim: claim}, Meaning: meaning,
						Exercised: 2 * max(parent.Changes, parent.Arrivals/2), Form: Uniqueness, Terms: []*structure.Term{parent},
					})
				}
			}
		}
	}
	return found
}}

// linksPeers reports whether parent, which takes the values of id, points at another member of its own role.
func linksPeers(r *structure.Role, id, parent *structure.Term) bool {
	if !r.HasPeers() || len(r.Groups) > 0 || !slices.Contains(r.Terms, id) {
		return false
	}
	isOwnName := parent.Identity && parent.Changes == 0
	return !isOwnName && parent.Leader == nil && parent.Defined == nil
}

// goesDeep reports whether a member's parent often has another for its own
// parent. Followers that all point at one leader are no tree worth the name.
func goesDeep(r *structure.Role, id, parent *structure.Term) bool {
	const moments, share = 64, 5
	deep, linked := 0, 0
	for _, members := range r.ByRun {
		cuts := complete(lang.Always, members, func(*structure.Member) *lang.Expr { return lang.New(lang.List, id.Expr, parent.Expr) })
		for i := 1; cuts != nil && i <= moments; i++ {
			cut := cuts.Prefix(int32(int64(cuts.Blocks()) * int64(i) / moments))
			parents := map[string]string{}
			for _, m := range members {
				parents[m.Columns[id.Slot].At(cut[m.Node]).String()] = m.Columns[parent.Slot].At(cut[m.Node]).String()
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
var forestKind = Kind{Name: "forest", Arity: 1, Propose: func(terms ...*structure.Term) []Relation {
	x := terms[0]
	if !x.IsMap() || x.Record != nil || !x.Elems.Is(lang.Strings) && !x.Elems.IsInteger() {
		return nil
	}
	deep := 0 // versions in which some parent has a parent
	for _, d := range x.Distinct {
		for child, parent := range d.Value.All() {
			if lang.In(parent, d.Value) && lang.Entry(d.Value, parent).String() != parent.String() && child.String() != parent.String() {
				deep++
				break
			}
		}
	}
	return []Relation{{
		Expr: "acyclic(x)", Meaning: "the links in {x} form a tree, or several: they never go round",
		Form: Uniqueness, Premises: OnlyWithout, Standard: Counted, Exercised: deep / 2 * btoi(2*deep > len(x.Distinct)),
	}}
}}
