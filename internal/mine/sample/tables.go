// Package sample draws the few thousand states on which relations are tried.
//
// A [View] is one member or two, with the terms and atoms about them. A [Table] is
// a view's sample in one scope: a [Row] for each choice of members and of states
// that lie in one cut, and a column for each term. Each atom has the [Mask] of the
// rows that meet it.
//
// A row is a real state of its scope, so a relation that fails in a table is false.
// One that holds there is only a candidate.
package sample

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// The bounds on the rows that a table should be filled with.
const (
	MinRows = 384
	MaxRows = 2048
)

// CutScopes returns the scopes of cuts in which a role is mined, the widest first.
// A Go process reads a message before it acts on it. So what can be false with a
// message in flight can be false with none, and drained is of no use there.
func CutScopes(r *structure.Role) []string {
	switch {
	case !r.Traits.HasHistory:
		return []string{lang.Always}
	case r.Deferred:
		return []string{lang.Always, lang.Settled, lang.Quiet, lang.Finally}
	}
	return []string{lang.Always, lang.Drained, lang.Settled, lang.Quiet, lang.Finally}
}

// A plan lists the tables of a system.
type plan struct {
	wanted, own []string // scopes
	tables      []*Table
}

// NewTables returns an empty table for each view of a system in each wanted
// scope. Own has the scopes of the user's strategies.
func NewTables(sys *structure.System, wanted, own []string) []*Table {
	p := &plan{wanted: wanted, own: own}
	for _, r := range sys.Roles {
		p.addRole(r)
		if r.Crowded && r.HasPeers() {
			p.add([]string{lang.Always, lang.Drained}, structure.Peers(r), r, r)
		}
	}
	connected := sys.Connected()
	for i, r := range connected {
		if ends := structure.Ends(r); ends != nil {
			p.addPairing(ends)
		} else if r.HasKnownPeers() {
			p.addPairing(structure.Peers(r))
		}
		for _, other := range connected[i+1:] {
			for _, pairing := range structure.Pairings(r, other) {
				p.addPairing(pairing)
			}
		}
	}
	return p.tables
}

// add adds a view's tables in some scopes.
func (p *plan) add(scopes []string, pairing *structure.Pairing, roles ...*structure.Role) {
	if !slices.Contains(p.wanted, scopes[0]) {
		return
	}
	v := newView(scopes[0], pairing, roles...)
	for _, scope := range scopes {
		v.Siblings[scope] = newTable(v, scope)
		p.tables = append(p.tables, v.Siblings[scope])
	}
}

// addRole adds the tables of one member, and of one of its entries.
func (p *plan) addRole(r *structure.Role) {
	p.add(CutScopes(r), nil, r)
	if r.Traits.HasHistory && !r.Shifting {
		p.add([]string{lang.Step}, nil, r, r)
	}
	for _, entries := range r.Entries {
		if !entries.IsBare() {
			p.addRole(entries)
		}
	}
}

// addPairing adds the tables of two members that go together, and of their entries.
func (p *plan) addPairing(pairing *structure.Pairing) {
	r, s := pairing.Roles[0], pairing.Roles[1]
	if pairing.IsEmpty() || r != s && !structure.HaveATie(pairing) {
		return
	}
	scopes := CutScopes(r)
	if r.Deferred && r.Name == s.Name { // two peers may be idle while a third is busy with what they wait for
		scopes = slices.DeleteFunc(scopes, func(scope string) bool { return scope == lang.Settled })
	}
	p.add(scopes, pairing, r, s)

	// A cut has no direction, unlike these scopes. The parts of one node send each other nothing.
	for _, scope := range slices.Concat([]string{lang.Message, lang.Chain}, p.own) {
		if pairing.Joined || scope == lang.Chain && r.Owner != nil {
			continue
		}
		p.add([]string{scope}, pairing, r, s)
		if r != s {
			p.add([]string{scope}, pairing.Reversed(), s, r)
		}
	}
	for i, x := range r.Entries {
		for k, y := range s.Entries {
			isMirror := r == s && k < i
			if !isMirror && mayPairEntries(x, y) {
				p.addPairing(pairing.OfEntries(x, y))
			}
		}
	}
}

// mayPairEntries reports whether two roles of entries are worth relating key by key.
func mayPairEntries(x, y *structure.Role) bool {
	if x.Shifting || y.Shifting || x.IsBare() && y.IsBare() {
		return false
	}
	isOfSet := x.IsBare() || y.IsBare()
	return (!isOfSet || x.Name != y.Name) && structure.ShareKeys(x, y)
}
