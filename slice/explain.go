package slice

// This file puts a path through the dependence graph into the source's words.

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// explain fills in the reason for a choice, and the path that shows it.
func (s *Slice) explain(c *Choice, identity bool) {
	way := c.Fields
	if v, ok := c.Root.(*types.Var); ok {
		way = append([]*types.Var{v}, way...)
	}
	n := s.variables[way[len(way)-1]]
	// What is assigned to a struct as a whole is assigned to its fields.
	entry := n
	for _, v := range way[:len(way)-1] {
		if outer, ok := s.variables[v]; ok && !s.receivedData.has(entry) && s.descend(context{}, v).received {
			entry = outer
		}
	}

	in, out := strength(entry, s.receivedData, s.received), strength(n, s.sentData, s.sent)
	if identity && out > 0 {
		in = 0
	}
	var reasons []string
	if identity {
		reasons = append(reasons, "names the node")
	}
	if in > 0 {
		reasons = append(reasons, []string{"changes on a message", "is set from a message"}[in-1])
	}
	if out > 0 {
		reasons = append(reasons, []string{"decides what is sent", "goes into a message"}[out-1])
	}
	for i, reason := range reasons {
		switch {
		case i == 0:
			c.Reason = reason
		case i == len(reasons)-1:
			c.Reason += " and " + reason
		default:
			c.Reason += ", " + reason
		}
	}

	if in >= out && in > 0 {
		path := []*search{s.received, s.receivedData}[in-1].path(entry)
		slices.Reverse(path)
		c.Path = s.hops(path)
	} else if out > 0 {
		c.Path = s.hops([]*search{s.sent, s.sentData}[out-1].path(n))
	}
}

// hops returns the nodes of a path that the source has a name for.
func (s *Slice) hops(path []node) []Hop {
	var hops []Hop
	for i, n := range path {
		at := s.places[n]
		hop := Hop{s.fset.Position(at.pos), s.describe(at)}
		if at.variable != nil && i > 0 {
			// Where it is written says more than where it is declared.
			if before := s.places[path[i-1]]; before.pos.IsValid() && before.variable == nil && before.what == "" {
				hop.Pos = s.fset.Position(before.pos)
			}
		}
		if i+1 < len(path) && s.isBranch(n, path[i+1]) && at.pos.IsValid() && hop.What == "" {
			hop.What = "a condition in " + functionName(at.value.Parent())
		}
		if hop.What != "" && (len(hops) == 0 || hops[len(hops)-1].What != hop.What) {
			hops = append(hops, hop)
		}
	}
	return hops
}

// isBranch reports whether to depends on the value from by control alone.
func (s *Slice) isBranch(from, to node) bool {
	if v := s.places[from].value; v == nil || v.Parent() == nil || v.Type().Underlying() != types.Typ[types.Bool] {
		return false
	}
	branches := false
	s.steps(from, forward, decides, func(_ edge, n node) { branches = branches || n == to })
	return branches
}

// describe names a place, or returns "" for a step within an expression.
func (s *Slice) describe(at place) string {
	if at.variable != nil {
		return s.variableName(at.variable)
	}
	switch v := at.value.(type) {
	case nil:
		return at.what
	case *ssa.Parameter:
		if fn := v.Parent(); fn.Synthetic == "" || fn.Origin() != nil {
			return v.Name() + " in " + functionName(fn)
		}
	case *ssa.FreeVar:
		if v.Parent().Synthetic == "" {
			return v.Name() + " in " + functionName(v.Parent())
		}
	case *ssa.Call:
		if callee := v.Call.StaticCallee(); callee != nil && callee.Blocks != nil {
			return "the result of " + functionName(callee)
		}
	}
	if local := s.locals[at.value]; local != nil {
		return local.Name() + " in " + functionName(at.value.Parent())
	}
	return ""
}

// variableName names a field by its struct, and a package variable by its package.
func (s *Slice) variableName(v *types.Var) string {
	if !v.IsField() {
		return v.Pkg().Name() + "." + v.Name()
	}
	for _, named := range s.named {
		if fields := s.ownStruct(named); fields != nil && slices.Contains(slices.Collect(fields.Fields()), v) {
			return named.Obj().Name() + "." + v.Name()
		}
	}
	return "the field " + v.Name()
}
