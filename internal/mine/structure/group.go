package structure

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// This file finds how the members of a role are arranged, from their fixed variables.
//
// A node may run one protocol many times over, once for each shard or stream. Then only
// the members of one group are peers, and what holds between peers fails across groups:
//
//	node     n1    n1    n2    n2    n3    n3
//	shard    "x"   "y"   "x"   "y"   "x"   "y"     a group: it differs within a node, and recurs across them
//	id       1     1     2     2     3     3       an identity: it differs within a group
//
// Where all the members share one node, the table could be read either way round. There
// the group is the variable whose members behave most alike.

// findIdentities gives each role its groups and identities.
func (s *System) findIdentities() {
	for _, r := range s.Roles {
		if !r.Traits.HasMembers {
			continue
		}
		labels := slices.DeleteFunc(slices.Clone(r.Variables()), func(t *Term) bool { return !t.isLabel() })
		r.Groups = r.findGroups(labels)
		for _, t := range r.Groups {
			t.Group = true
		}
		for _, t := range r.Variables() {
			t.Identity = model.HintOf(t.Var) == model.Identity || slices.Contains(labels, t) && s.isIdentity(r, t)
			if t.Identity {
				s.identities = append(s.identities, t)
			}
		}
	}
}

// isLabel reports whether a variable could name a member or a group.
func (t *Term) isLabel() bool {
	if !t.Fixed || t.Expr.Op == lang.At || t.IsEnumeration() || t.IsReference() {
		return false
	}
	if t.IsInteger() && t.Changes > 0 && 2*t.Changes < t.Blanks { // it is a count that few members came to start
		return false
	}
	return (t.IsInteger() || t.Is(lang.Strings)) && !t.looksLikeTimes()
}

// isIdentity reports whether each member keeps a value of a label that none of its peers has.
func (s *System) isIdentity(r *Role, t *Term) bool {
	unnamed := func(m *Member) bool { return !value.IsSet(m.Last(t)) }
	if t.Group || slices.ContainsFunc(r.Members, unnamed) {
		return false
	}
	// A member may follow its own earlier life on a node, under the same name.
	owners, clashes := map[uint64]*Member{}, map[uint8]bool{}
	for _, m := range r.Members {
		key := classOf(m, append(slices.Clip(r.Groups), t))
		if first := owners[key]; first != nil && (first.Node != m.Node || r.isInOneNode()) {
			clashes[s.Folds.TestOf(m.Run)] = true
		}
		owners[key] = m
	}
	t.Clashes = len(clashes) > 0
	if t.Clashes && !r.areFewTests(len(clashes)) { // a test may give two members one name, on purpose or not
		return false
	}
	if t.IsInteger() { // with one member, any fixed number passes that test
		return r.HasPeers() && !t.IsConstant()
	}
	// A chain of three has one head, one middle and one tail. Those are words that nothing else goes by.
	return !t.looksLikeWords() || s.isMentioned(t)
}

// areFewTests reports whether so many are few among the tests in which the role has peers.
func (r *Role) areFewTests(n int) bool {
	const share = 4
	tests := map[uint8]bool{}
	for run, members := range r.ByRun {
		if len(members) > 1 {
			tests[r.Folds.TestOf(run)] = true
		}
	}
	return share*n <= len(tests)
}

// isMentioned reports whether a node is named by a term's values, or another variable takes them.
func (s *System) isMentioned(t *Term) bool {
	if t.Overlaps(s.nodeNames) && !t.Overlaps(s.roleWords()) {
		return true
	}
	for _, r := range s.Roles {
		for _, other := range r.Terms {
			if other != t && other.mentions(t.Profile) {
				return true
			}
		}
	}
	return false
}

// roleWords returns the names of the roles.
func (s *System) roleWords() *Profile {
	p := &Profile{}
	for _, r := range s.Roles {
		p.add(value.Value{}, value.OfString(r.Name))
	}
	return p
}

// mentions reports whether some of the other's values are among these, or within them.
func (p *Profile) mentions(other *Profile) bool {
	if p.Elems == nil {
		return p.SharesAValue(other)
	}
	for _, field := range p.Record {
		if field.mentions(other) {
			return true
		}
	}
	return p.Keys.mentions(other) || p.Elems.mentions(other)
}

// classOf returns a hash that members share if they are of one run, and end with the same values of some terms.
func classOf(m *Member, terms []*Term) uint64 {
	hash := uint64(m.Run)
	for _, t := range terms {
		hash = value.Mix(hash, value.Hash(m.Last(t)))
	}
	return hash
}

// isInOneNode reports whether each run has all the role's members on one node.
func (r *Role) isInOneNode() bool {
	return !slices.ContainsFunc(r.Members, func(m *Member) bool { return m.Node != r.ByRun[m.Run][0].Node })
}

// findGroups returns the labels that make a role's groups.
func (r *Role) findGroups(labels []*Term) []*Term {
	hinted := slices.DeleteFunc(slices.Clone(r.Variables()), func(t *Term) bool { return model.HintOf(t.Var) != model.Group })
	if len(hinted) > 0 {
		return hinted
	}
	if r.isInOneNode() {
		return r.groupWithinNode(labels)
	}
	// Take the label that tells the most neighbours apart, and so on while one helps. Of
	// equals take a string, since a setting that is a number may differ by group too.
	slices.SortStableFunc(labels, func(x, y *Term) int {
		return cmp.Or(btoi(x.IsInteger())-btoi(y.IsInteger()), cmp.Compare(y.Importance(), x.Importance()))
	})
	var groups []*Term
	for crowd := r.crowding(nil); crowd > 0; {
		var best *Term
		for _, t := range labels {
			with := append(slices.Clip(groups), t)
			if n := r.crowding(with); n < crowd && r.recursAcrossNodes(with) && r.meansTheSameAbroad(t, n == 0) {
				best, crowd = t, n
			}
		}
		if best == nil {
			break
		}
		groups = append(groups, best)
	}
	return groups
}

// meansTheSameAbroad reports whether a label that recurs on several nodes stands for one thing. Each
// node may count its own objects from 1, so a number must come from messages, or else tell all
// of a node's members apart and go with how they behave.
func (r *Role) meansTheSameAbroad(label *Term, tellsAllApart bool) bool {
	return !label.IsInteger() || label.IsReceived() || tellsAllApart && r.likeness(label) > leastLikeness
}

// crowding counts the members that are not the first on their node with their values of some terms.
func (r *Role) crowding(terms []*Term) int {
	places := map[uint64]bool{}
	for _, m := range r.Members {
		places[value.Mix(classOf(m, terms), uint64(m.Node))] = true
	}
	return len(r.Members) - len(places)
}

// recursAcrossNodes reports whether a good share of the members have their values of some terms in common with another node.
func (r *Role) recursAcrossNodes(terms []*Term) bool {
	const share = 3
	first, recurs := map[uint64]int32{}, map[uint64]bool{}
	for _, m := range r.Members {
		class := classOf(m, terms)
		if node, ok := first[class]; !ok {
			first[class] = m.Node
		} else if node != m.Node {
			recurs[class] = true
		}
	}
	shared := 0
	for _, m := range r.Members {
		shared += btoi(recurs[classOf(m, terms)])
	}
	return share*shared >= len(r.Members)
}

// groupWithinNode returns the label that parts a node's members into groups, if one does.
func (r *Role) groupWithinNode(labels []*Term) []*Term {
	var groups []*Term
	best := leastLikeness
	for _, t := range labels {
		hasIdentity := slices.ContainsFunc(labels, func(id *Term) bool { return id != t && r.crowding([]*Term{t, id}) == 0 })
		if likeness := r.likeness(t); hasIdentity && likeness > best {
			groups, best = []*Term{t}, likeness
		}
	}
	return groups
}

// leastLikeness is the likeness that shows a group.
const leastLikeness = 0.1

// likeness returns how much more often two members have the same value of a variable
// if they have a label in common, for the variable of which that is most true.
func (r *Role) likeness(label *Term) float64 {
	const moments = 32
	all, within := r.pairsSharing(nil, nil, 0), r.pairsSharing(label, nil, 0)
	if within == 0 || within == all {
		return 0
	}
	most := 0.0
	for _, t := range r.Variables() {
		sum := 0.0
		for i := 1; i <= moments && !t.Fixed; i++ {
			when := float64(i) / moments
			sameWithin := r.pairsSharing(label, t, when)
			sum += sameWithin/within - (r.pairsSharing(nil, t, when)-sameWithin)/(all-within)
		}
		most = max(most, sum/moments)
	}
	return most
}

// pairsSharing counts the pairs of members that have the same label, and the same value of a
// variable when some share of the run has passed. Either term may be nil.
func (r *Role) pairsSharing(label, variable *Term, when float64) float64 {
	sizes, pairs := map[uint64]int{}, 0
	for _, m := range r.Members {
		class := uint64(m.Run)
		if label != nil {
			class = classOf(m, []*Term{label})
		}
		if variable != nil {
			class = value.Mix(class, value.Hash(m.Columns[variable.Slot].At(int32(when*float64(m.NumStates())))))
		}
		pairs += sizes[class]
		sizes[class]++
	}
	return float64(pairs)
}
