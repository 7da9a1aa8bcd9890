package choose

// This file puts a path through the dependence graph into the source's words.

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/depend"
	"github.com/cutmine/cutmine/internal/slicing/graph"
)

// purposes says what the classes of fixed variables are chosen for.
var purposes = [classes]string{name: "names the member or its group", limit: "is a limit", part: "gives the member its part"}

// explain fills in the reason for a choice, and the path that shows it.
func (s *Chooser) explain(c *Choice, chosen candidate) {
	if chosen.class == reference {
		c.Reason = "points to members of a role"
		at := s.Fset.Position(chosen.leaf().Pos())
		c.Path = []Hop{{at, s.variableName(chosen.leaf())}, {at, types.TypeString(chosen.leaf().Type(), (*types.Package).Name)}}
		return
	}
	l := purposes[chosen.class]
	entry, exit := s.ends(*c)
	in, out := strength(entry, s.ReceivedData, s.Received), strength(exit, s.SentData, s.Sent)
	var reasons []string
	if l != "" {
		reasons = append(reasons, l)
	}
	if l != "" && out != untied {
		in = untied // it never changes, so the way out says more
	}
	switch in {
	case byControl:
		reasons = append(reasons, "changes on a message")
	case byData:
		reasons = append(reasons, "is set from a message")
	}
	switch out {
	case byControl:
		reasons = append(reasons, "decides what is sent")
	case byData:
		reasons = append(reasons, "goes into a message")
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
func (s *Chooser) ends(c Choice) (entry, exit graph.Node) {
	way := c.Fields
	if v, ok := c.Root.(*types.Var); ok {
		way = append([]*types.Var{v}, way...)
	}
	exit = s.Variables[way[len(way)-1]]
	entry = exit
	for _, v := range way[:len(way)-1] {
		if !s.ReceivedData.Has(entry) && s.profile(v, nil).Writes() > 0 && s.ReceivedData.Has(s.Variables[v]) {
			entry = s.Variables[v]
		}
	}
	return entry, exit
}

// A hop is a Hop with its place in the graph.
type hop struct {
	Hop
	node      graph.Node
	byControl bool // no data flows to it from the hop before
}

// paths returns the ways from the network to a choice and from it to the
// network, by data if possible. Either may be empty.
func (s *Chooser) paths(c Choice) (in, out []hop) {
	entry, exit := s.ends(c)
	if path := bestPath(entry, s.ReceivedData, s.Received); path != nil {
		slices.Reverse(path)
		if entry != exit {
			path = append(path, exit)
		}
		in = s.hops(path)
	}
	out = s.hops(bestPath(exit, s.SentData, s.Sent))
	return in, out
}

// bestPath returns the nodes from n back to the network, by data alone if possible, or nil.
func bestPath(n graph.Node, data, all *graph.Search) []graph.Node {
	switch strength(n, data, all) {
	case byData:
		return data.Path(n)
	case byControl:
		return all.Path(n)
	}
	return nil
}

// hops returns the nodes of a path that the source has a name for.
func (s *Chooser) hops(path []graph.Node) []hop {
	var hops []hop
	decided := false
	for i, n := range path {
		at := s.Places[n]
		h := hop{Hop{s.Fset.Position(at.Pos), s.describe(at)}, n, decided}
		if at.Variable != nil && i > 0 {
			// Where it is written says more than where it is declared.
			if before := s.Places[path[i-1]]; before.Pos.IsValid() && before.Variable == nil && before.What == "" {
				h.Pos = s.Fset.Position(before.Pos)
			}
		}
		branches := i+1 < len(path) && s.Flows(n, path[i+1]) == graph.Decides
		if branches && h.What == "" && at.Value != nil && is(at.Value.Type(), types.IsBoolean) {
			h.What = "a condition in " + code.FunctionName(at.Value.Parent())
		}
		if h.What != "" && h.Pos.IsValid() && (len(hops) == 0 || hops[len(hops)-1].What != h.What) {
			hops = append(hops, h)
			decided = false
		}
		decided = decided || branches
	}
	return hops
}

// describe names a place, or returns "" for a step within an expression.
func (s *Chooser) describe(at depend.Place) string {
	if at.Variable != nil {
		return s.variableName(at.Variable)
	}
	switch v := at.Value.(type) {
	case nil:
		return at.What
	case *ssa.Parameter:
		if fn := v.Parent(); fn.Synthetic == "" || fn.Origin() != nil {
			return v.Name() + " in " + code.FunctionName(fn)
		}
	case *ssa.FreeVar:
		if v.Parent().Synthetic == "" {
			return v.Name() + " in " + code.FunctionName(v.Parent())
		}
	case *ssa.Call:
		if callee := v.Call.StaticCallee(); callee != nil && callee.Blocks != nil {
			return "the result of " + code.FunctionName(callee)
		}
	}
	if local := s.Locals[at.Value]; local != nil {
		return local.Name() + " in " + code.FunctionName(at.Value.Parent())
	}
	return ""
}

// variableName names a field by its struct, and a package variable by its package.
func (s *Chooser) variableName(v *types.Var) string {
	if !v.IsField() {
		return v.Pkg().Name() + "." + v.Name()
	}
	for _, named := range s.Named {
		if fields := s.OwnStruct(named); fields != nil && slices.Contains(slices.Collect(fields.Fields()), v) {
			return named.Obj().Name() + "." + v.Name()
		}
	}
	return "the field " + v.Name()
}
