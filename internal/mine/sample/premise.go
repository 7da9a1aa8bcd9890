package sample

import (
	"slices"

	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file lists the premises that relations are tried under.
//
// A premise is no atom, one or two. Only the weakest premise under which a relation
// holds is of interest, so each lists those that are weaker than it:
//
//	a.term == b.term && both lead    has the weaker    a.term == b.term
//	                                                   both lead
//	both lead                        has the weaker    a leads
//	                                                   b leads
//
// An atom that all rows meet, or none, says nothing in this table and is left out.
// So is a pair of atoms that meets the same rows as one of the two.

// A Premise is up to two atoms, with the rows of a table that meet it.
type Premise struct {
	Atoms     []int // in the view's Atoms
	Sides     int   // which names it is about
	Symmetric bool  // it says the same with the names exchanged
	Rows      Mask
	Slack     int   // how many rows may go against a near miss
	Weaker    []int // the table's premises that have one atom less, or half of one
}

// maxDoubleCost keeps the less likely atoms out of premises of two.
const maxDoubleCost = 4

// A near miss may fail in one in so many of a sample's rows.
const nearShare = 25

// FindPremises lists the premises that some rows meet, the empty one first. It
// adds no more once it has as many as the budget.
func (t *Table) FindPremises(budget int) {
	t.budget = budget
	t.Premises = []*Premise{{Symmetric: true}}
	single := map[*structure.Atom]int{}
	for i, a := range t.Atoms {
		if n := t.Truth[i].Count(); 0 < n && n < t.Having(a.Terms()).Count() && len(t.Premises) < t.budget {
			single[a] = len(t.Premises)
			t.Premises = append(t.Premises, &Premise{Atoms: []int{i}, Sides: a.Sides, Symmetric: a.Symmetric, Weaker: []int{0}})
		}
	}
	singles := t.Premises[1:]
	for _, p := range singles {
		for _, half := range t.Atoms[p.Atoms[0]].Halves {
			if i, ok := single[half]; ok {
				p.Weaker = append(p.Weaker, i)
			}
		}
	}
	if !t.Ordered && !t.Roles[0].Traits.ManyTerms {
		t.addDoubles(singles)
	}
	t.Refresh()
}

// addDoubles adds the premises of two atoms, the symmetric ones first.
func (t *Table) addDoubles(singles []*Premise) {
	doubles := map[[2]int]int{} // by the numbers of two single premises, which begin at 1
	for _, symmetric := range []bool{true, false} {
		for j, q := range singles {
			for i, p := range singles[:j] {
				if (p.Symmetric && q.Symmetric) != symmetric {
					continue
				}
				if len(t.Premises) >= t.budget || !t.combine(p.Atoms[0], q.Atoms[0]) {
					continue
				}
				doubles[[2]int{i + 1, j + 1}], doubles[[2]int{j + 1, i + 1}] = len(t.Premises), len(t.Premises)
				t.Premises = append(t.Premises, &Premise{
					Atoms: []int{p.Atoms[0], q.Atoms[0]}, Sides: p.Sides | q.Sides, Symmetric: symmetric,
					Weaker: slices.Concat([]int{i + 1, j + 1}, p.Weaker, q.Weaker),
				})
			}
		}
	}
	// A double also gets weaker if one of its atoms, about both members, gives way to a half.
	for _, d := range t.Premises[1+len(singles):] {
		for k, whole := range d.Weaker[:2] {
			for _, half := range t.Premises[whole].Weaker[1:] {
				if i, ok := doubles[[2]int{half, d.Weaker[1-k]}]; ok {
					d.Weaker = append(d.Weaker, i)
				}
			}
		}
	}
}

// combine reports whether two atoms say more together than one atom can.
func (t *Table) combine(i, j int) bool {
	a, b := t.Atoms[i], t.Atoms[j]
	if a.Cost+b.Cost > maxDoubleCost {
		return false
	}
	// A mode of both members goes only with another symmetric atom.
	ofBoth := a.Halves != nil || b.Halves != nil
	if len(t.Roles) == 2 && ofBoth && a.Symmetric != b.Symmetric {
		return false
	}
	// The two halves of an atom are that atom.
	if slices.ContainsFunc(t.Atoms, func(both *structure.Atom) bool { return slices.Equal(both.Halves, []*structure.Atom{a, b}) }) {
		return false
	}
	// A term whose mode is given needs no second condition.
	if len(a.Parts[0].Terms) == 1 && slices.ContainsFunc(a.Terms(), func(x *structure.Term) bool { return slices.Contains(b.Terms(), x) }) {
		return false
	}
	n := slices.Clone(t.Truth[i]).And(t.Truth[j]).Count()
	return n > 1 && n < t.Truth[i].Count() && n < t.Truth[j].Count()
}

// Refresh brings the premises up to date with the rows.
func (t *Table) Refresh() {
	for _, p := range t.Premises {
		p.Rows = t.Meeting(p.Atoms...)
		if p.Symmetric || len(p.Atoms) == 1 {
			p.Slack = p.Rows.Count() / nearShare
		}
	}
}

// Meeting returns the rows that meet all the atoms, in a mask of the caller's own.
func (t *Table) Meeting(atoms ...int) Mask {
	rows := everyRow(len(t.Rows))
	for _, i := range atoms {
		rows.And(t.Truth[i])
	}
	return rows
}
