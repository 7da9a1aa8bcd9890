package choose

// This file keeps the choice within a budget. A variable that is left out loses its
// invariants for good, and a spare one costs only some time, so the budget is generous.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

const (
	maxRoles = 10 // of which the implementations of one interface count as one

	// Roles are compared with the best by their merit.
	mainPercent   = 70 // with this much of it, a role has the larger budget
	lesserPercent = 12 // with less, it is left out

	// Statistics take what room the state leaves. A role that has less than this even
	// with them makes up the number with spares.
	fewVariables = 6

	// A name in a part is left out if the role's best name scores this many times as much.
	nameRatio = 3
)

// How many variables of each class a role may have.
var (
	mainBudget   = [classes]int{state: 24, flag: 8, name: 4, limit: 3, part: 2, reference: 4, presence: 4}
	lesserBudget = [classes]int{state: 14, flag: 4, name: 3, limit: 1, part: 1, reference: 3, presence: 2}
)

// meritWeights says how much a role's best variables count. So a struct gains nothing by
// being large, and one that is there to keep a single map does not lose by that.
var meritWeights = [...]int{4, 2, 1, 1, 1}

func merit(r role) int {
	total := min(weight(r.variables), len(meritWeights)) // something, even for statistics alone
	for i, c := range top(r.variables, state, len(meritWeights)) {
		total += meritWeights[i] * c.score
	}
	if r.session {
		total /= 2 // it comes and goes with a client, so it ranks after a node's own state
	}
	return total
}

// trim keeps the best roles and the best variables of each. The roles that are
// types come first, the best at their head.
func (s *Chooser) trim(structs, packages []role) []role {
	slices.SortStableFunc(structs, func(a, b role) int { return merit(b) - merit(a) })
	best := 0
	for _, r := range slices.Concat(structs, packages) {
		best = max(best, merit(r))
	}
	if best == 0 {
		return nil // names alone are no state
	}
	has := func(r role, percent int) bool { return 100*merit(r) >= percent*best }
	structs = s.foremost(slices.DeleteFunc(structs, func(r role) bool {
		return !has(r, lesserPercent) || merit(r) < best && s.isAccessory(r)
	}))
	packages = slices.DeleteFunc(packages, func(r role) bool {
		if len(r.variables) > 0 && s.Library[r.variables[0].path[0].Pkg()] {
			return merit(r) < best // all the nodes of a process share them
		}
		return !has(r, lesserPercent) && !s.namesNode(r, structs)
	})

	var kept []role
	for _, r := range slices.Concat(structs, packages) {
		budget := lesserBudget
		if has(r, mainPercent) {
			budget = mainBudget
		}
		r.variables = s.best(r, budget, structs)
		if weight(r.variables) > 0 || r.of == nil && len(r.variables) > 0 {
			kept = append(kept, r)
		}
	}
	return kept
}

// foremost returns the first of the roles, up to the limit. Of a store on disk and one in
// memory a node most often has only one, so they share a place.
func (s *Chooser) foremost(roles []role) []role {
	var kept []role
	places := 0
	for _, r := range roles {
		switch {
		case slices.ContainsFunc(kept, func(other role) bool { return s.areAlternatives(r.of, other.of) }):
			kept = append(kept, r)
		case places < maxRoles:
			kept, places = append(kept, r), places+1
		}
	}
	return kept
}

// An interface of fewer methods is met by types that have little in common.
const minStoreMethods = 4

// areAlternatives reports whether a and b implement one of the program's large interfaces.
func (s *Chooser) areAlternatives(a, b *types.Named) bool {
	return slices.ContainsFunc(s.Named, func(t *types.Named) bool {
		iface, ok := t.Underlying().(*types.Interface)
		return ok && iface.NumMethods() >= minStoreMethods && slices.Contains(s.Implementations(t), a) && slices.Contains(s.Implementations(t), b)
	})
}

// isAccessory reports whether r is a type that a library offers beside its node, such as
// a builder. Nothing shows how long its user keeps one, as a main package would.
func (s *Chooser) isAccessory(r role) bool {
	likeNode := s.Active[r.of.Obj()] || code.HasLock(r.of) || s.TakesMessages(r.of)
	return s.Library[r.of.Obj().Pkg()] && !likeNode && !s.isHeld(r.of)
}

// isHeld reports whether a struct with a lock or a goroutine has a t in a field.
func (s *Chooser) isHeld(t *types.Named) bool {
	for holder := range s.direct {
		if !code.HasLock(holder) && !s.Active[holder.Obj()] {
			continue
		}
		for field := range s.OwnStruct(holder).Fields() {
			if slices.Contains(s.heldBy(field), t) {
				return true
			}
		}
	}
	return false
}

// namesNode reports whether a package's variables have the name that the best of the
// structs lacks.
func (s *Chooser) namesNode(r role, structs []role) bool {
	return top(r.variables, name, 1) != nil && len(structs) > 0 && top(structs[0].variables, name, 1) == nil
}

// best returns the best of r's variables, in the order of their declaration.
func (s *Chooser) best(r role, budget [classes]int, roles []role) []candidate {
	var usable []candidate
	for _, c := range r.variables {
		if c.class == presence || s.pointsToRole(c.leaf(), roles) {
			usable = append(usable, c)
		} else if c, ok := s.narrow(c); ok && c.class != reference {
			usable = append(usable, c)
		}
	}
	taken := len(top(usable, state, budget[state]))
	budget[statistic] = budget[state] - taken
	budget[spare] = max(0, fewVariables-taken-len(top(usable, statistic, fewVariables)))
	if names := top(usable, name, 1); names != nil {
		usable = slices.DeleteFunc(usable, func(c candidate) bool {
			return c.class == name && len(c.path) > 1 && nameRatio*c.score < names[0].score
		})
	}
	for i, c := range usable {
		if c.class == state && is(c.leaf().Type(), types.IsBoolean) {
			usable[i].class = flag
		}
	}
	var kept []candidate
	for class := range classes {
		if class == presence { // which comes last
			usable = slices.DeleteFunc(usable, func(c candidate) bool { return c.class == presence && c.leadsToAny(kept) })
		}
		kept = append(kept, top(usable, class, budget[class])...)
	}
	return slices.DeleteFunc(usable, func(c candidate) bool {
		return !slices.ContainsFunc(kept, func(k candidate) bool { return k.class == c.class && slices.Equal(k.path, c.path) })
	})
}

// top returns the best n candidates of a class, best first.
func top(candidates []candidate, of class, n int) []candidate {
	var list []candidate
	for _, c := range candidates {
		if c.class == of {
			list = append(list, c)
		}
	}
	slices.SortStableFunc(list, func(a, b candidate) int { return b.score - a.score })
	return list[:min(len(list), n)]
}
