package structure

import (
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// This file lends a role of entries the variables from outside that bear on it.
//
// A log's entry is committed if its key is at most the commit index, and a mesh has a peer if
// that one's name is in it. Neither the index nor the name is a part of the entry.

// borrow adds the owner's variables that bear on the entries: its identity, and what is
// of one unit with a key or a field.
func (r *Role) borrow(s *System) {
	own := slices.Clone(r.Terms)
	for _, t := range r.Owner.Variables() {
		if t.Leader != nil || t.Superseded || t.Defined != nil || t.Part == Presence {
			continue
		}
		bears := func(part *Term) bool {
			if part.isSetOfMembers(s) { // who is in it may be the owner, or known to the owner
				return t.Identity && t.Overlaps(part.Contents()) || t.isSetOfMembers(s) && TieOf(t, part) >= SameUnit
			}
			if t.Is(lang.Collections) || part.Is(lang.Collections) || part.Is(lang.Booleans) || !Matches(t, part) {
				return false
			}
			tie := TieOf(t, part)
			isGuessed := t.Usage == nil && (t.Identity || t.IsCounter())
			return tie >= SameUnit || tie == Possible && isGuessed
		}
		if t.Expr.Op == lang.At && !t.Cause || !t.Cause && !slices.ContainsFunc(own, bears) {
			continue
		}
		borrowed := *t
		borrowed.Part, borrowed.Within, borrowed.list, borrowed.record = Borrowed, t, nil, nil
		columns := make([]*trace.Column, len(r.Members))
		for i, m := range r.Members {
			columns[i] = m.Owner.Columns[t.Slot]
		}
		r.adopt(&borrowed, columns)
	}
}

// isSetOfMembers reports whether a term is a collection of members' names, which come and go.
func (t *Term) isSetOfMembers(s *System) bool {
	if !t.Is(lang.Collections) || !t.SizeVaries || t.Part == Entry {
		return false
	}
	return slices.ContainsFunc(s.identities, func(id *Term) bool { return t.Contents().Overlaps(id.Profile) && !t.Contents().Many })
}

// borrowMarks adds the counters that mark a place in a log, where another role of the node keeps
// them: a store has the entries, and the protocol knows how many of them are committed.
func (r *Role) borrowMarks(s *System) {
	if r.Depth() > 1 || !r.Key.IsQuantity() || r.Key.Usage == nil {
		return
	}
	for _, other := range s.Connected() {
		join := Join(r.Owner, other)
		if other == r.Owner || join == nil || !join.givesEachOne() {
			continue
		}
		for _, t := range other.Variables() {
			if !t.IsCounter() || t.Ahead || t.Defined != nil || TieOf(t, r.Key) < SameUnit {
				continue
			}
			mark := *t
			mark.Part, mark.Via, mark.Noun, mark.Epoch = Borrowed, join, other.Name+"'s "+t.Noun, false
			columns := make([]*trace.Column, len(r.Members))
			for i, m := range r.Members {
				columns[i] = join.Partners(m.Owner, 1)[0].Columns[t.Slot]
			}
			r.adopt(&mark, columns)
		}
	}
}
