package choose

// This file collects the candidates below one struct or package variable, each with its path.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// maxDepth limits the length of a path.
const maxDepth = 4

// A gathering collects the candidates under one root.
type gathering struct {
	*Chooser
	owns    ownership // whether to follow a pointer
	owned   map[*types.Named]bool
	holders []*types.Named
}

func (s *Chooser) newGathering(owns ownership) *gathering {
	return &gathering{Chooser: s, owns: owns, owned: make(map[*types.Named]bool)}
}

func ownsNothing(_, _ *types.Named) bool { return false }

// A context is what a variable inherits from the fields that lead to it.
type context struct {
	via      *types.Var // the last of them
	depth    int        // how many there are, not counting embedded ones
	replaced int        // in how many functions one of them is assigned while serving
	received bool       // and that with what the network sent
	settings bool       // one of them holds settings
}

func (s *Chooser) descend(outer context, field *types.Var) context {
	inner := outer
	inner.via = field
	if !field.Embedded() {
		inner.depth++
	}
	if writes := s.profile(field, outer.via).Writes(); writes > 0 {
		inner.replaced = max(inner.replaced, writes)
		inner.received = inner.received || s.ReceivedData.Has(s.Variables[field])
	}
	inner.settings = outer.settings || code.IsBulky(code.Pointee(field.Type()))
	return inner
}

// gather returns the candidates among the variable v and all that it holds.
func (g *gathering) gather(v *types.Var, outer context) []candidate {
	found := g.gatherValues(v.Origin(), outer)
	if c, ok := g.presence(v.Origin(), outer); ok {
		found = append(found, c)
	}
	return found
}

// gatherValues is gather, but for whether v itself is nil.
func (g *gathering) gatherValues(v *types.Var, outer context) []candidate {
	if _, mentioned := g.Variables[v]; !mentioned && !v.Embedded() || v.Name() == "_" {
		return nil
	}
	t := code.Pointee(v.Type())
	if g.OwnStruct(t) == nil {
		if c, ok := g.judge(v, outer); ok {
			return []candidate{c}
		}
		return nil
	}
	named := originOf(t)
	if len(g.holders) >= maxDepth || len(g.holders) > 1 && g.isLinked(t) {
		return nil
	}
	if t != v.Type() && named != nil {
		if len(g.holders) == 0 || slices.Contains(g.holders, named) || !g.owns(g.holders[len(g.holders)-1], named) {
			return []candidate{g.reference(v, outer)}
		}
	}
	found := g.gatherFields(t, g.descend(outer, v))
	if outer.settings && t != v.Type() { // an optional section of the settings names something else
		found = slices.DeleteFunc(found, func(c candidate) bool { return c.class == name })
	}
	// The recorder cannot follow what package flag writes. Only a name is worth the warning.
	found = slices.DeleteFunc(found, func(c candidate) bool { return g.Flags[c.leaf()] && c.class != name })
	if named != nil && slices.ContainsFunc(found, func(c candidate) bool { return c.class != presence }) {
		g.owned[named] = true
	}
	for i := range found {
		if found[i].class == state && !v.Embedded() {
			found[i].score = min(found[i].score, perPartUser*magnitude(len(g.Loads[v])+1))
		}
		found[i].path = append([]*types.Var{v}, found[i].path...)
	}
	return found
}

func (g *gathering) gatherFields(t types.Type, outer context) []candidate {
	g.holders = append(g.holders, originOf(t))
	defer func() { g.holders = g.holders[:len(g.holders)-1] }()
	var found []candidate
	for field := range g.OwnStruct(t).Fields() {
		found = append(found, g.gather(field, outer)...)
	}
	return found
}

// isLinked reports whether the struct t is a node of a tree or a list. Its fields are the
// workings of a container, and say nothing of what is in that.
func (s *Chooser) isLinked(t types.Type) bool {
	return slices.ContainsFunc(slices.Collect(s.OwnStruct(t).Fields()), func(field *types.Var) bool {
		return originOf(t) != nil && originOf(code.Innermost(field.Type())) == originOf(t)
	})
}

// originOf returns the named type that t is or points to, without type arguments, or nil.
func originOf(t types.Type) *types.Named {
	if named := code.NamedOf(code.Pointee(t)); named != nil {
		return named.Origin()
	}
	return nil
}
