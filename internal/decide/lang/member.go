package lang

// This file has what is true of a member apart from its variables: which one it is, and
// on what node.
//
// A bound name has two meanings as a value. Where it is tested for equality, as in
// s.raft == r or r in values(s.groups), it is the member itself, and equal to a reference
// to it. Anywhere else it is a record of the member's variables, as the elements of
// filter(raft, .up) are.

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/read/model"
	"github.com/cutmine/cutmine/trace"
)

// identify returns the operands of a test for equality, with each member as itself. They
// stay records if one side has records of members from elsewhere.
func identify(operands []*Expr) []*Expr {
	identified := slices.Clone(operands)
	for i, e := range operands {
		switch {
		case e.isMember():
			identified[i] = &Expr{Op: Self, N: e.N}
		case e.Op == List && slices.ContainsFunc(e.Args, (*Expr).isMember):
			identified[i] = New(List, identify(e.Args)...)
		}
		if !identified[i].walk(func(n *Expr) bool { return !n.isMember() }) {
			return operands
		}
	}
	return identified
}

// isMember reports whether e is the record of member N.
func (e *Expr) isMember() bool { return e.Op == Record && e.Name != "" }

// IsDerived reports whether e reads a member's state, but is neither one of its own
// variables nor its program point.
func (e *Expr) IsDerived() bool {
	return e.IsFollowed() || e.IsState() && e.Op != Field && e.Op != At
}

// ColumnOf returns the history of an expression that IsDerived, for a member of a run.
func (e *Expr) ColumnOf(run *trace.Run, m *trace.Member) *trace.Column {
	switch e.Op {
	case Self:
		return model.WhileAlive(m, model.ReferenceTo(m))
	case Time:
		return e.timeColumn(run.Nodes[m.Node], m)
	case Node:
		return model.WhileAlive(m, value.OfString(run.Nodes[m.Node].Name))
	}
	if i := slices.Index(e.of.members, m); i >= 0 {
		return e.of.columns[i]
	}
	return &trace.Column{}
}
