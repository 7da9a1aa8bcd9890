package choose

// This file collects the state below one struct or package variable, each variable with its path.

import (
	"go/types"
	"slices"

	"github.com/cutmine/cutmine/internal/slicing/code"
)

// maxDepth limits the length of a path.
const maxDepth = 4

// A gathering collects the state under one root.
type gathering struct {
	*Chooser
	owns    func(holder, held *types.Named) bool // whether to follow a pointer
	owned   map[*types.TypeName]bool
	holders []*types.Named
}

// gather returns the candidates among the variable v and all that it holds.
func (g *gathering) gather(v *types.Var, outer context) []candidate {
	v = v.Origin()
	if isIncidental(v) {
		return nil
	}
	t := code.Deref(v.Type())
	if g.OwnStruct(t) == nil {
		if c, ok := g.judge(v, outer); ok {
			return []candidate{c}
		}
		return nil
	}
	named := code.NamedOf(t)
	if len(g.holders) >= maxDepth || g.IsEnvelope(t) || g.IsProtobuf(t) {
		return nil
	}
	if t != v.Type() && named != nil {
		if len(g.holders) == 0 || slices.Contains(g.holders, named.Origin()) || !g.owns(g.holders[len(g.holders)-1], named.Origin()) {
			return nil
		}
	}
	found := g.gatherFields(t, g.descend(outer, v))
	// A part's name is not the node's, but its settings may hold the node's.
	if weight(found) == 0 && !v.Embedded() && !g.descend(context{}, v).setting {
		return nil
	}
	if named != nil && len(found) > 0 {
		g.owned[named.Origin().Obj()] = true
	}
	for i := range found {
		found[i].path = append([]*types.Var{v}, found[i].path...)
	}
	return found
}

func (g *gathering) gatherFields(t types.Type, outer context) []candidate {
	named := code.NamedOf(t)
	if named != nil {
		named = named.Origin()
	}
	g.holders = append(g.holders, named)
	defer func() { g.holders = g.holders[:len(g.holders)-1] }()
	var found []candidate
	for field := range g.OwnStruct(t).Fields() {
		found = append(found, g.gather(field, outer)...)
	}
	return found
}
