package slice

// This file puts a path through the dependence graph into the source's words.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// explain fills in the reason for a choice, and the path that shows it.
func (s *Slice) explain(c *Choice, l label) {
	entry, exit := s.ends(*c)
	in, out := strength(entry, s.receivedData, s.received), strength(exit, s.sentData, s.sent)
	var reasons []string
	if l != "" {
		reasons = append(reasons, string(l))
	}
	if l != "" && out > 0 {
		in = 0
	}
	if in > 0 {
		reasons = append(reasons, []string{"changes on a message", "is set from a message"}[in-1])
	}
	if out > 0 {
		reasons = append(reasons, []string{"decides what is sent", "goes into a message"}[out-1])
	}
	c.Reason = strings.Join(reasons, " and ")

	path, onward := s.paths(*c)
	if out > in {
		path = onward
	}
	for _, h := range path {
		c.Path = append(c.Path, h.Hop)
	}
}

// ends returns the nodes at which data enters a chosen variable and leaves it.
// They differ if it is assigned as part of a struct.
func (s *Slice) ends(c Choice) (entry, exit node) {
	way := c.Fields
	if v, ok := c.Root.(*types.Var); ok {
		way = append([]*types.Var{v}, way...)
	}
	exit = s.variables[way[len(way)-1]]
	entry = exit
	for _, v := range way[:len(way)-1] {
		if !s.receivedData.has(entry) && s.descend(context{}, v).received {
			entry = s.variables[v]
		}
	}
	return entry, exit
}

// A hop is a Hop with its place in the graph.
type hop struct {
	Hop
	node      node
	byControl bool // no data flows to it from the hop before
}

// paths returns the ways from the network to a choice and from it to the
// network, by data if possible. Either may be empty.
func (s *Slice) paths(c Choice) (in, out []hop) {
	entry, exit := s.ends(c)
	if n := strength(entry, s.receivedData, s.received); n > 0 {
		path := []*search{s.received, s.receivedData}[n-1].path(entry)
		slices.Reverse(path)
		if entry != exit {
			path = append(path, exit)
		}
		in = s.hops(path)
	}
	if n := strength(exit, s.sentData, s.sent); n > 0 {
		out = s.hops([]*search{s.sent, s.sentData}[n-1].path(exit))
	}
	return in, out
}

// hops returns the nodes of a path that the source has a name for.
func (s *Slice) hops(path []node) []hop {
	var hops []hop
	byControl := false
	for i, n := range path {
		at := s.places[n]
		h := hop{Hop{s.fset.Position(at.pos), s.describe(at)}, n, byControl}
		if at.variable != nil && i > 0 {
			// Where it is written says more than where it is declared.
			if before := s.places[path[i-1]]; before.pos.IsValid() && before.variable == nil && before.what == "" {
				h.Pos = s.fset.Position(before.pos)
			}
		}
		branches := i+1 < len(path) && s.flows(n, path[i+1]) == decides
		if branches && h.What == "" && at.value != nil && isBoolean(at.value.Type()) {
			h.What = "a condition in " + functionName(at.value.Parent())
		}
		if h.What != "" && h.Pos.IsValid() && (len(hops) == 0 || hops[len(hops)-1].What != h.What) {
			hops = append(hops, h)
			byControl = false
		}
		byControl = byControl || branches
	}
	return hops
}

func isBoolean(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&types.IsBoolean != 0
}

// flows returns the kinds of the edges from one node to another.
func (g *graph) flows(from, to node) flow {
	var kinds flow
	g.steps(from, forward, anyFlow, func(e edge, n node) {
		if n == to {
			kinds |= e.flow
		}
	})
	return kinds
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
