package evidence

import (
	"slices"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file recognises the few forms that protocols tend to promise. There are so few
// candidates of each that an accident among them is unlikely, and they need less evidence.
//
//	regular      a.term == b.term => a.leader == b.leader
//	exclusive    a.term == b.term && a.state == Leader => b.state != Leader
//	caused       after a message that led to a write by handleAppend, a.term == b.term

// IsRegular reports whether the candidate says the same of both members. Such
// invariants are few, and what designers of protocols tend to mean.
func (c *Candidate) IsRegular() bool {
	const plainCost = 2
	plain := !slices.ContainsFunc(c.Atoms(), func(a *structure.Atom) bool { return a.Cost > plainCost })
	return c.Table.Symmetric() && c.Premise.Symmetric && c.Relation.IsAlike() && plain
}

// isExclusive reports whether the candidate says that a mode has one member in each term.
func (c *Candidate) isExclusive() bool {
	modes, r := slices.DeleteFunc(c.Atoms(), (*structure.Atom).IsSameTerm), c.Relation
	if len(c.Premise.Atoms) != 2 || len(modes) != 1 || r.Expr != "x != c" {
		return false
	}
	f := modes[0].Parts[0]
	return f.Source == "x == c" && structure.IsAlike(f.Terms[0], r.Terms[0]) && value.Same(f.Constants[0].Value, r.Constants[0].Value)
}

// IsCaused reports whether the premise is what a message led its receiver to do.
func (c *Candidate) IsCaused() bool {
	return len(c.Premise.Atoms) == 1 && c.Atoms()[0].Terms()[0].Cause
}
