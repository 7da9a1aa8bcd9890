// Package sample draws a few thousand states from the runs, on which millions of
// relations can be tried cheaply.
//
// A [View] is one member or two, with the terms and atoms about them. A [Table] is
// a view's sample in one scope: a [Row] for each choice of members and of states
// that lie in one cut, and a column for each term. A [Premise] is up to two atoms,
// with the [Mask] of the rows that meet it.
//
// A row is a real state of its scope, so a relation that fails in a table is false.
// One that holds there is only a candidate.
package sample

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// CutScopes are the scopes that are sets of cuts. Each has fewer than the one
// before, and so makes a weaker invariant.
var CutScopes = []string{lang.Always, lang.Drained, lang.Settled}

// The bounds on the rows that a table should be filled with.
const (
	MinRows = 384
	MaxRows = 2048
)

// NewTables returns an empty table for each view of a system in each wanted
// scope. Own has the scopes of the user's strategies.
func NewTables(sys *structure.System, wanted, own []string) []*Table {
	var tables []*Table
	add := func(scopes []string, roles ...*structure.Role) {
		if !slices.Contains(wanted, scopes[0]) {
			return
		}
		v := newView(scopes[0], roles...)
		for _, scope := range scopes {
			v.Siblings[scope] = newTable(v, scope)
			tables = append(tables, v.Siblings[scope])
		}
	}
	for _, r := range sys.Roles {
		if !r.Traits.HasHistory {
			add([]string{lang.Always}, r)
		} else {
			add(CutScopes, r)
			add([]string{lang.Step}, r, r)
		}
		if r.Crowded && r.HasPeers() {
			add([]string{lang.Always, lang.Drained}, r, r)
		}
	}
	connected := sys.Connected()
	for i, r := range connected {
		for k, other := range connected {
			if i == k && !r.HasPeers() {
				continue
			}
			if i <= k { // a cut has no direction, unlike the scopes below
				add(CutScopes, r, other)
			}
			for _, scope := range slices.Concat([]string{lang.Message, lang.Chain}, own) {
				add([]string{scope}, r, other)
			}
		}
	}
	return tables
}
