// Package structure finds out what the recorded state is made of, before any
// relation is tried on it.
//
// A [System] has a [Role] for each sort of member. A role has a [Term] for each
// variable, and for simple things that are computed from variables, such as a length
// (derive.go, records.go). A term has a [Profile] of the values that it took. From
// profiles and names the package guesses what each term is for: an identity, a mode,
// a counter or a setting (meaning.go, term.go). The conditions that may serve in a
// premise are each an [Atom].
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
	"github.com/cutmine/cutmine/trace"
)

// A System is the roles of some runs.
type System struct {
	Roles   []*Role // those that have a term with a value
	NumRuns int
	Members map[*trace.Member]*Member // of all the roles
}

// Discover finds the roles of some runs, and their terms and modes. It returns
// an error only if the context is done.
func Discover(ctx context.Context, indexes []*search.Index, schema *lang.Schema) (*System, error) {
	s := &System{Roles: make([]*Role, len(schema.Roles)), NumRuns: len(indexes), Members: map[*trace.Member]*Member{}}
	parallel.For(len(s.Roles), func(i int) {
		if ctx.Err() == nil {
			s.Roles[i] = newRole(schema.Roles[i], indexes, schema)
		}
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

	// A term of one role may name the members of any other, so all identities come first.
	var identities []*Term
	nodeNames := &Profile{}
	for _, r := range s.Roles {
		for _, t := range r.Terms {
			if t.Identity && t.Leader == nil {
				identities = append(identities, t)
			}
		}
		for _, own := range r.Members {
			s.Members[own.Member] = own
			nodeNames.add(value.Value{}, value.OfString(own.Index.Run.Nodes[own.Node].Name))
		}
	}
	parallel.For(len(s.Roles), func(i int) {
		if ctx.Err() != nil {
			return
		}
		r := s.Roles[i]
		r.link(identities, nodeNames)
		r.chooseViews(identities)
		r.derive(identities)
		r.link(identities, nodeNames) // now for the derived terms too
		r.findAliases()
		r.findHeralds()
		r.findModes()
	})
	return s, ctx.Err()
}

// Connected returns the roles that are related to one another: those of a running
// system, but for program points that are too many to pair.
func (s *System) Connected() []*Role {
	return slices.DeleteFunc(slices.Clone(s.Roles), func(r *Role) bool { return !r.Traits.HasMembers || r.Crowded })
}
