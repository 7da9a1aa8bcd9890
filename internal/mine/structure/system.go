// Package structure finds out what the recorded state is made of, before any
// relation is tried on it.
//
// A [System] has a [Role] for each sort of member. A role has a [Term] for each
// variable, and for simple things that are computed from variables, such as a length
// (derive.go, records.go). The entries of its maps make roles of their own (entries.go).
//
// What a term is for is told by two witnesses, and never by its name. The run gives a
// [Profile] of its values, and so shows identities, groups, modes and counters (meaning.go,
// counters.go, group.go). The code, where there is any, says which terms belong together and which
// ones decisions turn on (usage.go, travel.go). From both come the members that have to do with
// each other ([Pairing]) and the conditions that may serve in a premise ([Atom]).
//
// A wrong guess may hide an invariant or misplace it in the ranking. It cannot make
// a false one, since what is reported is decided exactly.
//
// [Traits] say how samples of function calls are mined differently from the states
// of a running system.
package structure

import (
	"context"
	"slices"

	"github.com/cutmine/cutmine/internal/base/parallel"
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// A System is the roles of some runs.
type System struct {
	Roles   []*Role // those that have a term with a value
	NumRuns int
	Folds   *Folds

	// Disturbed says that in some run a node died, or never read what it was sent.
	Disturbed bool

	identities []*Term  // of all the roles
	nodeNames  *Profile // of all the runs
}

// Discover finds the roles of some runs, and their terms and modes. It returns
// an error only if the context is done.
func Discover(ctx context.Context, indexes []*search.Index, schema *lang.Schema) (*System, error) {
	s := &System{Roles: make([]*Role, len(schema.Roles)), NumRuns: len(indexes), Folds: newFolds(indexes), nodeNames: &Profile{}}
	forEachRole := func(do func(i int)) {
		parallel.For(len(s.Roles), func(i int) {
			if ctx.Err() == nil {
				do(i)
			}
		})
	}
	for _, index := range indexes {
		for _, n := range index.Run.Nodes {
			s.nodeNames.add(value.Value{}, value.OfString(n.Name))
		}
	}
	forEachRole(func(i int) {
		s.Roles[i] = newRole(schema.Roles[i], indexes, schema)
		s.Roles[i].Folds = s.Folds
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	s.Roles = slices.DeleteFunc(s.Roles, func(r *Role) bool { return r.NumVariables == 0 })

	const fewPoints = 8
	points := slices.DeleteFunc(slices.Clone(s.Roles), func(r *Role) bool { return !r.Members[0].Role.Point })
	for _, r := range points {
		r.Crowded = len(points) > fewPoints
	}

	s.Disturbed = slices.ContainsFunc(indexes, isDisturbed)

	// A term of one role may name the members of any other, so all identities come first.
	s.findIdentities()
	for _, r := range s.Roles {
		r.findEnds(s)
	}
	forEachRole(func(i int) { s.Roles[i].complete(s) })
	forEachRole(func(i int) { s.Roles[i].findEntries(s) })
	return s, ctx.Err()
}

// Connected returns the roles that are related to one another: those of a running
// system, but for program points that are too many to pair.
func (s *System) Connected() []*Role {
	return slices.DeleteFunc(slices.Clone(s.Roles), func(r *Role) bool { return !r.Traits.HasMembers || r.Crowded })
}

// isDisturbed reports whether a run had a fault well before its end: a message that stayed
// unread, or a node that lost all its state.
func isDisturbed(index *search.Index) bool {
	const lastMoments = 10 // the last one in so many of a node's events
	run := index.Run
	isBeforeEnd := func(node, state int32) bool {
		last := run.Nodes[node].Len()
		return int(state) < last-last/lastMoments
	}
	if slices.ContainsFunc(run.Unread, func(e trace.Event) bool { return isBeforeEnd(e.Node, e.State) }) {
		return true
	}
	for _, role := range run.Roles {
		for _, m := range role.Members {
			life := model.WhileAlive(m, value.Nil)
			const restarted = 3 // values: alive, dead, and alive again
			if len(life.Values) >= restarted {
				return true
			}
		}
	}
	return false
}
