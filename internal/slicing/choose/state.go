package choose

// This file decides, for one variable, whether it is protocol state.
//
// Its score adds up how it meets the network on the way in and on the way out: 2 for a
// dependence of data, and 1 for one of control. A term that is set from a message and
// goes into one has 4. A variable that never changes is a setting and is left out, unless
// it tells the node from its peers. Its name and its type then move the score.

import (
	"go/types"
	"strings"

	"github.com/cutmine/cutmine/internal/slicing/code"
	"github.com/cutmine/cutmine/internal/slicing/graph"
	"github.com/cutmine/cutmine/internal/slicing/words"
)

// A candidate is a variable that could be watched, as a path from some root.
type candidate struct {
	leaf  *types.Var
	path  []*types.Var // the fields that lead to it, itself included
	score int          // how plainly it is protocol state; at least 1
	label label
}

// A label is a variable that never changes, but tells a node from its peers.
type label string

const (
	nodeName label = "names the node"
	nodePart label = "gives the node its part"
)

func (c candidate) isName() bool { return c.label == nodeName }

// A context is what a variable inherits from the fields that lead to it.
type context struct {
	replaced bool // one of them is assigned while serving
	received bool // and with what the network sent
	setting  bool // one of them is named as configuration
}

func (s *Chooser) descend(outer context, field *types.Var) context {
	_, typeName := code.NameOf(field.Type())
	n, known := s.Variables[field]
	_, byValue := field.Type().Underlying().(*types.Struct)
	replaced := s.Replaced[field] || byValue && s.Changed[field]
	return context{
		replaced: outer.replaced || replaced,
		received: outer.received || replaced && known && s.ReceivedData.Has(n),
		setting:  outer.setting || words.Setting.Ends(field.Name()) || words.Setting.Ends(typeName),
	}
}

const (
	minorScore       = 1 // of a variable that is chosen only when there is little else
	enumerationBonus = 2 // since invariants take their premises from these
)

// judge returns v as a candidate, unless it is not protocol state.
func (s *Chooser) judge(v *types.Var, outer context) (candidate, bool) {
	n, used := s.Variables[v]
	if !used || !s.isRecordable(v) {
		return candidate{}, false
	}
	in, out := strength(n, s.ReceivedData, s.Received), strength(n, s.SentData, s.Sent)
	c := candidate{leaf: v, path: []*types.Var{v}, score: in + out}
	configured := outer.setting && !outer.received
	if !s.Changed[v] || configured {
		c.label = s.labelOf(v)
		if c.label != "" {
			tied := c.score > 0
			c.score++
			return c, tied
		}
		// It may still change as part of a struct that is assigned whole.
		if !outer.replaced || configured || words.Limit.In(v.Name()) {
			return candidate{}, false
		}
		if outer.received {
			c.score = byData + out
		}
		c.score-- // which is less sure than a write of its own
	}
	onlyCounts := s.Changed[v] && !s.Assigned[v]
	switch {
	case onlyCounts && out == untied: // a count that nothing depends on may be a metric
		c.score = minorScore
		metric := words.Metric.In(v.Name()) || words.Metric.In(strings.TrimPrefix(v.Name(), "n")) || words.Minor.In(v.Name())
		return c, in != untied && !metric
	case words.Setting.Ends(v.Name()) && in != byData:
		return candidate{}, false
	case c.score > 0 && words.Minor.In(v.Name()):
		c.score = minorScore
	case c.score > 0 && isEnumeration(v.Type()):
		c.score += enumerationBonus
	}
	return c, c.score > 0
}

// The strengths of a variable's tie to the network, in one direction. A score adds them up.
const (
	untied = iota
	byControl
	byData
)

// strength returns that of n's tie, given the slices by data alone and by any dependence.
func strength(n graph.Node, data, all *graph.Search) int {
	switch {
	case data.Has(n):
		return byData
	case all.Has(n):
		return byControl
	}
	return untied
}

// labelOf returns what kind of label v is, or "".
func (s *Chooser) labelOf(v *types.Var) label {
	switch {
	case s.isIdentity(v):
		return nodeName
	case words.Part.Ends(v.Name()) && isBoolean(v.Type()), isEnumeration(v.Type()) && words.Part.In(v.Name()), strings.EqualFold(v.Name(), "role"):
		return nodePart
	}
	return ""
}

// isIdentity reports whether v is named as a node's own name, or is copied to
// the field of a message that names its sender.
func (s *Chooser) isIdentity(v *types.Var) bool {
	basic, ok := v.Type().Underlying().(*types.Basic)
	if !ok || basic.Info()&(types.IsInteger|types.IsString) == 0 {
		return false
	}
	if isOwnName(v.Name()) {
		return true
	}
	signs := false
	start := s.Variables[v]
	s.Walk([]graph.Node{start}, graph.Forward, graph.Copies, func(n graph.Node) bool {
		field := s.Places[n].Variable
		if field == nil || n == start {
			return true
		}
		signs = signs || words.Origin.In(field.Name()) && s.SentData.Has(n)
		return false
	})
	return signs
}

// isOwnName reports whether an identifier is like id or nodeID, and not like leaderID.
func isOwnName(identifier string) bool {
	switch name := words.Split(identifier); len(name) {
	case 1:
		return words.Identity[name[0]]
	case 2:
		return words.Own[name[0]] && words.Identity[name[1]]
	}
	return false
}

// isEnumeration reports whether t is a named type with constants.
func isEnumeration(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	scope, count := named.Obj().Pkg().Scope(), 0
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), named) {
			count++
		}
	}
	return count > 1
}

// isIncidental reports whether v is named as a buffer, a metric, a timer or the like.
func isIncidental(v *types.Var) bool {
	_, typeName := code.NameOf(v.Type())
	return v.Name() == "_" || words.Incidental.In(v.Name()) || words.Incidental.Ends(typeName)
}
