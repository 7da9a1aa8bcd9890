package kinds

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
)

// What a majority has acknowledged need not be known to every peer, so no pair of
// members shows it. This kind looks at each moment at which a counter rises on one
// member, and counts the peers whose counter must have come as far by then:
//
//	a.commit becomes 7      last: 7 7 5      two of three, and no more: a test
//	a.commit becomes 8      last: 8 8 8      all three: no test, since any rule would pass
//
// The peers are taken in their earliest states that go with the member's, which is
// where the claim is most at risk.

// quorumKind finds a counter that never passes what a majority of peers has in another.
var quorumKind = Kind{Name: "quorum", OfRoles: func(sys *structure.System) []RoleClaim {
	var found []RoleClaim
	for _, r := range sys.Connected() {
		groups := structure.Peers(r).Classes()
		const leastPeers = 3
		if !r.HasKnownPeers() || !slices.ContainsFunc(groups, func(peers []*structure.Member) bool { return len(peers) >= leastPeers }) {
			continue
		}
		counters := slices.DeleteFunc(slices.Clone(r.Terms), func(t *structure.Term) bool { return !t.IsCounter() || t.Leader != nil || t.Defined != nil })
		for _, y := range counters {
			var claims []RoleClaim
			for _, x := range counters {
				if x == y || structure.TieOf(x, y) == structure.Unrelated {
					continue
				}
				if tests := bareMajorities(groups, x, y); tests > 0 {
					claims = append(claims, quorumClaim(r, x, y, tests))
				}
			}
			// What holds of a counter holds of those that follow it.
			follows := func(c RoleClaim) bool { return !c.Terms[0].Ahead }
			if leading := slices.DeleteFunc(slices.Clone(claims), follows); len(leading) > 0 {
				claims = leading
			}
			found = append(found, claims...)
		}
	}
	return found
}}

// bareMajorities counts some values of x that no more than a bare majority had
// reached in y. It returns 0 if one was reached by fewer.
func bareMajorities(groups [][]*structure.Member, x, y *structure.Term) int {
	const looks = 256 // on each member
	tests := map[uint64]bool{}
	for _, peers := range groups {
		for _, m := range peers {
			c := m.Columns[x.Slot]
			for i := 1; i < len(c.Values); i += len(c.Values)/looks + 1 {
				reached, alive := reachedBy(peers, y, m, c.States[i], c.Values[i])
				switch majority := len(peers)/2 + 1; {
				case !value.IsSet(c.Values[i]) || alive < len(peers):
				case reached < majority:
					return 0
				case reached == majority && reached < len(peers):
					tests[value.Mix(uint64(m.Run), value.Hash(c.Values[i]))] = true
				}
			}
		}
	}
	return len(tests)
}

// reachedBy counts the peers whose y has a value, and those in which it is at least
// mark, in the least cut that has a state of a member.
func reachedBy(peers []*structure.Member, y *structure.Term, m *structure.Member, state int32, mark value.Value) (reached, alive int) {
	cuts := m.Index.Cuts(lang.Always)
	for _, peer := range peers {
		earliest := state
		if peer.Node != m.Node {
			clock := cuts.Clock(m.Node, peer.Node)
			earliest = clock.Need(state)
		}
		v := peer.Columns[y.Slot].At(earliest)
		alive, reached = alive+btoi(value.IsSet(v)), reached+btoi(lang.Compare(v, mark, lang.Greater|lang.Equal))
	}
	return reached, alive
}

func quorumClaim(r *structure.Role, x, y *structure.Term, tests int) RoleClaim {
	const peer = 1 // the member that a count goes over, until lang.Over numbers it
	var inGroup []*lang.Expr
	for _, g := range r.Groups {
		inGroup = append(inGroup, lang.New("==", g.Expr.Of(peer), g.Expr))
	}
	count := func(conditions ...*lang.Expr) *lang.Expr {
		return lang.New("count", lang.OverAs(r.Name, peer, lang.And(conditions...)))
	}
	size, whose := lang.Size(r.Name), "the "+wording.Plural(r.Name)
	if inGroup != nil {
		size, whose = count(inGroup...), "its group"
	}
	reached := count(append(inGroup, lang.New(">=", y.Expr.Of(peer), x.Expr))...)
	return RoleClaim{
		Role: r, Form: Quorum, Terms: []*structure.Term{x, y}, Exercised: tests,
		Inv: &lang.Invariant{
			Scope: lang.Always, Names: []lang.Binding{{Name: "a", Role: r.Name}},
			Claim: lang.New(">", reached, lang.New("/", size, lang.Int(2))),
		},
		Meaning: wording.One(r.Name) + "'s " + x.Noun + " never passes the " + y.Noun + " of a majority of " + whose,
	}
}
