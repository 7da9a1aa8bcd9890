package structure

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/read/model"
)

// This file finds the members that have to do with each other.
//
// A row about two members seldom means any two. It means peers, or two parts of one
// node. Each way to pair two roles comes with the premise that says so:
//
//	peers               a.shard == b.shard
//	a pointer           s.raft == r
//	alone on a node     node(l) == node(r)
//
// That premise is a part of every row about the pair, and costs it nothing.

// A Pairing says which members of two roles go together.
type Pairing struct {
	Roles   [2]*Role
	Premise []*lang.Expr // about members 0 and 1
	Joined  bool         // the two are parts of one node, and not peers or partners
	OfEnds  bool         // the two are the ends of one link
	Groups  []string     // the nouns of the groups that the two have in common

	same     [2][]*Term // by side: the terms that must be equal
	sameNode bool
	apart    bool // the two are on different nodes
	pointer  int  // if a side's term points to the other side's member, then 1 + that side

	classes [2][]uint64             // by side and place
	members [2]map[uint64][]*Member // by side and class
}

// Peers returns the pairing of a role's members with one another.
func Peers(r *Role) *Pairing {
	p := &Pairing{Roles: [2]*Role{r, r}}
	for _, g := range r.Groups {
		p.equate(g, g)
	}
	// A member that is made anew would be held against its own earlier life.
	if !r.isInOneNode() && r.crowding(r.labels()) > 0 {
		p.apart, p.Premise = true, append(p.Premise, lang.New("!=", nodeOf(0), nodeOf(1)))
	}
	return p.index()
}

// HasKnownPeers reports whether it is known which of the role's members are peers. A node
// may have many of a sort, such as the blocks of its files, that nothing ties to another node's.
func (r *Role) HasKnownPeers() bool {
	const share = 2 // that may be later lives
	isKnownAbroad := func(t *Term) bool { return t.Identity && (t.Usage == nil || t.Usage.Sent || t.unheard) }
	return r.isInOneNode() || share*r.crowding(r.Groups) < len(r.Members) || slices.ContainsFunc(r.Terms, isKnownAbroad)
}

// labels returns the role's groups and identities.
func (r *Role) labels() []*Term {
	return slices.DeleteFunc(slices.Clone(r.Terms), func(t *Term) bool { return !t.Group && !t.Identity })
}

// Pairings returns the ways in which the members of two different roles go together.
func Pairings(r, s *Role) []*Pairing {
	var found []*Pairing
	join := Join(r, s)
	if join != nil {
		found = append(found, join)
	}
	// Two parts of every node meet across nodes only where one keeps track of the other.
	if join != nil && !r.knows(s) && !s.knows(r) {
		return found
	}
	across := &Pairing{Roles: [2]*Role{r, s}}
	isMatched := across.equateGroups() || len(r.Groups) == 0 || len(s.Groups) == 0
	if isMatched && r.HasKnownPeers() && s.HasKnownPeers() {
		found = append(found, across.index())
	}
	return found
}

// Join returns the pairing of two roles as parts of one node, or nil if they are none.
func Join(r, s *Role) *Pairing {
	join := cmp.Or(joinByPointer(r, s), joinByNode(r, s))
	if join == nil {
		return nil
	}
	join.Joined = true
	return join.index()
}

// Pointer returns the variable by which one side points to the other, and that side. It is nil if neither does.
func (p *Pairing) Pointer() (t *Term, side int) {
	if p.pointer == 0 {
		return nil, 0
	}
	return p.same[p.pointer-1][0], p.pointer - 1
}

// IsOneToOne reports whether no member goes with more than one other.
func (p *Pairing) IsOneToOne() bool {
	for side, r := range p.Roles {
		if slices.ContainsFunc(r.Members, func(m *Member) bool { return len(p.Partners(m, 1-side)) > 1 }) {
			return false
		}
	}
	return true
}

// givesEachOne reports whether each member of the first role has just one of the second.
func (p *Pairing) givesEachOne() bool {
	return !slices.ContainsFunc(p.Roles[0].Members, func(m *Member) bool { return len(p.Partners(m, 1)) != 1 })
}

// knows reports whether some variable of r names the members of another role.
func (r *Role) knows(other *Role) bool {
	for _, id := range other.Terms {
		names := func(t *Term) bool { return goesBy(t, id) || !t.Fixed && t.RefersTo(id) }
		isOwnToo := slices.ContainsFunc(r.Terms, func(t *Term) bool { return t.Identity && t.Overlaps(id.Profile) })
		if id.Identity && !isOwnToo && slices.ContainsFunc(r.Variables(), names) {
			return true
		}
	}
	return false
}

// joinByPointer returns the pairing of members with those that they point to, or nil.
func joinByPointer(r, s *Role) *Pairing {
	roles := [2]*Role{r, s}
	for side, from := range roles {
		for _, t := range from.Variables() {
			if !t.IsReference() || !slices.ContainsFunc(roles[1-side].Members, func(m *Member) bool { return t.Took(model.ReferenceTo(m.Member)) }) {
				continue
			}
			p := &Pairing{Roles: roles, pointer: 1 + side, Premise: []*lang.Expr{lang.New("==", t.Expr.Of(side), &lang.Expr{Op: lang.Self, N: 1 - side})}}
			p.same[side] = []*Term{t}
			return p
		}
	}
	return nil
}

// joinByNode returns the pairing of two roles that live on the same nodes, or nil.
// One of the two must be alone there, or alone in its group.
func joinByNode(r, s *Role) *Pairing {
	if r.isInOneNode() && s.isInOneNode() {
		return nil // all pairs share a node
	}
	nodes := func(r *Role) map[[2]int]bool {
		set := map[[2]int]bool{}
		for _, m := range r.Members {
			set[[2]int{m.Run, int(m.Node)}] = true
		}
		return set
	}
	ofR, ofS, both := nodes(r), nodes(s), 0
	for node := range ofR {
		both += btoi(ofS[node])
	}
	if 2*both <= max(len(ofR), len(ofS)) {
		return nil
	}
	p := &Pairing{Roles: [2]*Role{r, s}, sameNode: true, Premise: []*lang.Expr{lang.New("==", nodeOf(0), nodeOf(1))}}
	p.equateGroups()
	if r.crowding(p.same[0]) > 0 && s.crowding(p.same[1]) > 0 {
		return nil
	}
	return p
}

// equateGroups pairs each group of one role with a fixed variable of the other that
// takes its values. It reports whether there was any.
func (p *Pairing) equateGroups() bool {
	for _, x := range p.Roles[0].Variables() {
		for _, y := range p.Roles[1].Variables() {
			if !x.Group && !y.Group || !x.isLabel() || !y.isLabel() {
				continue
			}
			isNew := !slices.Contains(p.same[0], x) && !slices.Contains(p.same[1], y)
			isOneThing := TieOf(x, y) >= SameUnit || x.Usage == nil && x.Noun == y.Noun
			if isNew && isOneThing && (x.Overlaps(y.Profile) || y.Overlaps(x.Profile)) {
				p.equate(x, y)
			}
		}
	}
	return len(p.Groups) > 0
}

func (p *Pairing) equate(x, y *Term) {
	p.same[0], p.same[1] = append(p.same[0], x), append(p.same[1], y)
	p.Premise, p.Groups = append(p.Premise, lang.New("==", x.Expr, y.Expr.Of(1))), append(p.Groups, x.Noun)
	for _, d := range x.Distinct {
		if IsBlank(d.Value) && x.Changes > 0 { // it is made first, and named later
			p.Premise = append(p.Premise, lang.New("!=", x.Expr, lang.Literal(d.Value)))
		}
	}
}

// index sorts the members into classes, within which any two go together.
func (p *Pairing) index() *Pairing {
	for side, r := range p.Roles {
		p.classes[side] = make([]uint64, len(r.Members))
		for i, m := range r.Members {
			class := classOf(m, p.same[side])
			switch {
			case p.pointer == 1+side:
				class = value.Mix(uint64(m.Run), value.Hash(m.lastReference(p.same[side][0])))
			case p.pointer != 0:
				class = value.Mix(uint64(m.Run), value.Hash(model.ReferenceTo(m.Member)))
			case p.sameNode:
				class = value.Mix(class, uint64(m.Node))
			}
			p.classes[side][i] = class
		}
	}
	return p.sortMembers()
}

func (p *Pairing) sortMembers() *Pairing {
	for side, r := range p.Roles {
		p.members[side] = map[uint64][]*Member{}
		for i, m := range r.Members {
			p.members[side][p.classes[side][i]] = append(p.members[side][p.classes[side][i]], m)
		}
	}
	return p
}

// lastReference returns the last member that a term pointed to.
func (m *Member) lastReference(t *Term) value.Value {
	for _, v := range slices.Backward(m.Columns[t.Slot].Values) {
		if value.IsReference(v) {
			return v
		}
	}
	return value.Value{}
}

// OfEntries returns the pairing of the entries that two paired members have under one key.
func (p *Pairing) OfEntries(r, s *Role) *Pairing {
	entries := *p
	entries.Roles = [2]*Role{r, s}
	for side, role := range entries.Roles {
		entries.classes[side] = make([]uint64, len(role.Members))
		for i, m := range role.Members {
			entries.classes[side][i] = value.Mix(p.classes[side][m.Owner.Place], value.Hash(m.Last(role.Key)))
		}
	}
	return entries.sortMembers()
}

// Reversed returns the pairing with its sides exchanged.
func (p *Pairing) Reversed() *Pairing {
	q := *p
	q.Premise = nil
	for _, e := range p.Premise {
		q.Premise = append(q.Premise, e.Rename(func(n int) int { return 1 - n }))
	}
	for side := range 2 {
		q.Roles[side], q.same[side] = p.Roles[1-side], p.same[1-side]
		q.classes[side], q.members[side] = p.classes[1-side], p.members[1-side]
	}
	return &q
}

// Partners returns the members of a side that may go with a member of the other. Some may fail Pairs.
func (p *Pairing) Partners(m *Member, side int) []*Member {
	return p.members[side][p.classes[1-side][m.Place]]
}

// Pairs reports whether two members, one of each side, go together.
func (p *Pairing) Pairs(a, b *Member) bool {
	return a.Member != b.Member && p.classes[0][a.Place] == p.classes[1][b.Place] && (!p.apart || a.Node != b.Node)
}

// IsInForce reports whether a member of a side has, in some state, the values that it is paired by.
func (p *Pairing) IsInForce(m *Member, side int, state int32) bool {
	for m.Owner != nil {
		m = m.Owner
	}
	return !slices.ContainsFunc(p.same[side], func(t *Term) bool {
		paired := m.Last(t)
		if t.IsReference() {
			paired = m.lastReference(t)
		}
		return !value.Same(m.Columns[t.Slot].At(state), paired)
	})
}

// IsEmpty reports whether no two members go together.
func (p *Pairing) IsEmpty() bool {
	return !slices.ContainsFunc(p.Roles[0].Members, func(a *Member) bool {
		return slices.ContainsFunc(p.Partners(a, 1), func(b *Member) bool { return p.Pairs(a, b) })
	})
}

// Classes returns the members of the first side, in the sets that go together.
func (p *Pairing) Classes() [][]*Member {
	var classes [][]*Member
	for i, m := range p.Roles[0].Members {
		if class := p.members[0][p.classes[0][i]]; class[0] == m {
			classes = append(classes, class)
		}
	}
	return classes
}

// Subject returns the names of the two roles, or of the one.
func (p *Pairing) Subject() string {
	names := []string{p.Roles[0].Name, p.Roles[1].Name}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), " and ")
}

func nodeOf(member int) *lang.Expr { return &lang.Expr{Op: lang.Node, N: member} }
