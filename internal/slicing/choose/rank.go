package choose

// This file keeps the choice small. The miner tries pairs of variables, so its
// work and its noise grow with the square of their number.

import (
	"go/types"
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

const (
	maxRoles      = 6
	maxVariables  = 14 // of one role, and of all package variables together
	coreVariables = 8  // a role with too many keeps at least these
	fewVariables  = 6  // a role with fewer major variables keeps its minor ones too
)

// trim keeps the heaviest roles and the best variables of each. The roles that
// are types come first, heaviest first.
func (s *Chooser) trim(roles []role) []role {
	if !slices.ContainsFunc(roles, func(r role) bool { return weight(r.variables) > 0 }) {
		return nil // names alone are no state
	}
	roles = s.withoutAccessories(roles)
	isRole := make(map[types.Object]bool)
	for _, r := range roles {
		isRole[r.root] = true
	}
	var kept []role
	structs, variables := 0, 0
	for _, r := range roles {
		// A list of nodes is not the state of one.
		r.variables = s.best(slices.DeleteFunc(r.variables, func(c candidate) bool {
			elem := code.ElementOf(c.leaf.Type())
			return elem != nil && code.NamedOf(elem) != nil && isRole[code.NamedOf(elem).Origin().Obj()]
		}))
		_, isStruct := r.root.(*types.TypeName)
		switch {
		case isStruct:
			if weight(r.variables) > 0 && structs < maxRoles {
				structs++
				kept = append(kept, r)
			}
		case structs > 0 && s.isMinor(r): // there is better state than this
		case len(r.variables) > 0 && variables < maxVariables:
			variables += len(r.variables)
			kept = append(kept, r)
		}
	}
	return kept
}

// isMinor reports whether a package variable is only a library's bookkeeping.
func (s *Chooser) isMinor(r role) bool {
	return s.Library[r.root.Pkg()] && weight(r.variables) <= minorScore
}

// A library's type is an accessory if the heaviest node outweighs it: by this many
// times if something speaks for it, and otherwise at all.
const (
	heldRatio   = 16 // that node has it in a field
	nodeRatio   = 10 // it looks like a node itself
	lockedRatio = 2  // it has a mutex
)

// withoutAccessories drops the types that a library offers beside its node.
// Nothing shows how long its user keeps them, as a main package would.
func (s *Chooser) withoutAccessories(roles []role) []role {
	isNode := func(r role) bool {
		obj, ok := r.root.(*types.TypeName)
		return ok && (s.Active[obj] || s.TakesMessages(obj.Type().(*types.Named)) ||
			slices.ContainsFunc(r.variables, func(c candidate) bool { return c.isName() && len(c.path) == 1 }))
	}
	first := slices.IndexFunc(roles, isNode)
	if first < 0 {
		return roles
	}
	heaviest := weight(roles[first].variables)
	held := make(map[types.Object]bool)
	for field := range s.OwnStruct(roles[first].root.Type()).Fields() {
		if named := code.NamedOf(field.Type()); named != nil {
			held[named.Origin().Obj()] = true
		}
	}
	return slices.DeleteFunc(roles, func(r role) bool {
		if _, isStruct := r.root.(*types.TypeName); !isStruct || !s.Library[r.root.Pkg()] {
			return false
		}
		ratio := 1
		switch {
		case held[r.root]:
			ratio = heldRatio
		case isNode(r):
			ratio = nodeRatio
		case code.HasLock(r.root.Type()):
			ratio = lockedRatio
		}
		return ratio*weight(r.variables) < heaviest
	})
}

// best returns the best of a role's variables, in the order of their declaration.
func (s *Chooser) best(candidates []candidate) []candidate {
	ranked := slices.Clone(candidates)
	slices.SortStableFunc(ranked, func(a, b candidate) int { return s.rank(b) - s.rank(a) })

	// Of several names keep the best two, and none that is further off than those.
	var kept []candidate
	for _, c := range ranked {
		if c.isName() && (len(kept) == 0 || len(kept) == 1 && len(c.path) == 1) {
			kept = append(kept, c)
		}
	}
	major := len(slices.DeleteFunc(slices.Clone(ranked), func(c candidate) bool { return c.score == minorScore || c.label != "" }))
	state := slices.DeleteFunc(ranked, candidate.isName)
	for i, c := range state {
		minor := c.score == minorScore && major >= fewVariables
		// A node with much state has a core, and bookkeeping that follows it: what
		// ranks below two thirds of the best.
		peripheral := major > maxVariables && i >= coreVariables && 3*s.rank(c) < 2*s.rank(state[0])
		if len(kept) < maxVariables && !minor && !peripheral {
			kept = append(kept, c)
		}
	}
	return slices.DeleteFunc(candidates, func(c candidate) bool {
		return !slices.ContainsFunc(kept, func(k candidate) bool { return slices.Equal(k.path, c.path) })
	})
}

// What makes up a variable's rank.
const (
	rankPerScore    = 2
	rankPerDoubling = 3 // of the number of functions that use it
	depthPenalty    = 2 // for each named field on the way to it
	recordPenalty   = 4 // for a collection of structs, which costs the most to log and says the least
)

// rank orders a role's variables. Among those that meet the network alike, one
// that much of the code uses matters more, and one deep in a part matters less.
func (s *Chooser) rank(c candidate) int {
	uses := 0
	for fn := range s.Loads[c.leaf] {
		uses++
		if len(fn.Blocks) == 1 { // an accessor stands for its callers
			uses += s.Callers[fn]
		}
	}
	rank := rankPerScore*c.score + rankPerDoubling*bits.Len(uint(uses))
	for _, field := range c.path {
		if !field.Embedded() && field != c.leaf {
			rank -= depthPenalty
		}
	}
	if code.ElementOf(c.leaf.Type()) != nil && s.OwnStruct(code.Deref(code.ElementOf(c.leaf.Type()))) != nil {
		rank -= recordPenalty
	}
	return rank
}
