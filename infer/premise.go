package infer

import (
	"math/bits"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
)

// A premise is up to two atoms, with the rows of a table that meet it.
type premise struct {
	atoms     []int // in the view
	sides     int
	symmetric bool
	rows      mask
	slack     int   // how many rows may go against a near miss
	weaker    []int // the premises that have one atom less, or half of one
}

// maxDoubleCost keeps the less likely atoms out of premises of two.
const maxDoubleCost = 4

// nearShare is the share of a sample's rows that a near miss may fail in.
const nearShare = 25

// findPremises lists the premises that some rows meet, the empty one first.
func (t *table) findPremises() {
	t.premises = []*premise{{symmetric: true}}
	single := map[*atom]int{}
	for i, a := range t.atoms {
		if n := t.truth[i].count(); 0 < n && n < t.having(a.terms()).count() && len(t.premises) < t.budget {
			single[a] = len(t.premises)
			t.premises = append(t.premises, &premise{atoms: []int{i}, sides: a.sides, symmetric: a.symmetric, weaker: []int{0}})
		}
	}
	singles := t.premises[1:]
	for _, p := range singles {
		for _, half := range t.atoms[p.atoms[0]].halves {
			if i, ok := single[half]; ok {
				p.weaker = append(p.weaker, i)
			}
		}
	}
	if !t.ordered && !t.roles[0].sampled {
		t.addDoubles(singles)
	}
	t.refresh()
}

func (t *table) addDoubles(singles []*premise) {
	doubles := map[[2]int]int{}
	for _, symmetric := range []bool{true, false} {
		for j, q := range singles {
			for i, p := range singles[:j] {
				if (p.symmetric && q.symmetric) != symmetric || len(t.premises) >= t.budget || !t.combine(p.atoms[0], q.atoms[0]) {
					continue
				}
				doubles[[2]int{i + 1, j + 1}], doubles[[2]int{j + 1, i + 1}] = len(t.premises), len(t.premises)
				t.premises = append(t.premises, &premise{
					atoms: []int{p.atoms[0], q.atoms[0]}, sides: p.sides | q.sides, symmetric: symmetric,
					weaker: slices.Concat([]int{i + 1, j + 1}, p.weaker, q.weaker),
				})
			}
		}
	}
	for _, d := range t.premises[1+len(singles):] {
		for k, whole := range d.weaker[:2] {
			for _, half := range t.premises[whole].weaker[1:] {
				if i, ok := doubles[[2]int{half, d.weaker[1-k]}]; ok {
					d.weaker = append(d.weaker, i)
				}
			}
		}
	}
}

// combine reports whether two atoms say more together than one atom can.
func (t *table) combine(i, j int) bool {
	a, b := t.atoms[i], t.atoms[j]
	if a.cost+b.cost > maxDoubleCost || len(t.roles) == 2 && a.symmetric != b.symmetric && (a.halves != nil || b.halves != nil) {
		return false
	}
	if slices.ContainsFunc(t.atoms, func(both *atom) bool { return slices.Equal(both.halves, []*atom{a, b}) }) {
		return false
	}
	if len(a.parts[0].terms) == 1 && slices.ContainsFunc(a.terms(), func(x *Term) bool { return slices.Contains(b.terms(), x) }) {
		return false
	}
	n := slices.Clone(t.truth[i]).and(t.truth[j]).count()
	return n > 1 && n < t.truth[i].count() && n < t.truth[j].count()
}

// refresh brings the premises up to date with the rows.
func (t *table) refresh() {
	for _, p := range t.premises {
		p.rows = t.meeting(p.atoms...)
		if p.symmetric || len(p.atoms) == 1 {
			p.slack = p.rows.count() / nearShare
		}
	}
}

func (t *table) meeting(atoms ...int) mask {
	rows := everyRow(len(t.rows))
	for _, i := range atoms {
		rows.and(t.truth[i])
	}
	return rows
}

// A trial is a relation under one premise, on a table.
type trial struct {
	premise  int
	failures int
}

// try returns the weakest premises under which a relation holds in the table,
// and those under which it nearly does. It evaluates a row only while a premise
// that the row meets is still in the running, so most relations cost a few rows.
func (t *table) try(r *relation, scratch []trial) []trial {
	rows := t.having(r.terms)
	env := &lang.Env{}
	alive := scratch[:0]
	for i, p := range t.premises {
		if i > 0 && r.premises == onlyWithout {
			break
		}
		if i == 0 || p.sides|r.sides == t.allSides() || len(t.roles) == 2 && len(p.atoms) == 1 {
			alive = append(alive, trial{premise: i})
		}
	}
	for w := 0; w < len(rows) && len(alive) > 0; w++ {
		var needed, failed uint64
		for _, tr := range alive {
			if needed |= t.premises[tr.premise].rows[w]; needed == 1<<64-1 {
				break
			}
		}
		for needed &= rows[w]; needed != 0; needed &= needed - 1 {
			if env.Slots = t.rows[w*64+bits.TrailingZeros64(needed)].cells; r.fails(env) {
				failed |= needed & -needed
			}
		}
		if failed == 0 {
			continue
		}
		kept := alive[:0]
		for _, tr := range alive {
			p := t.premises[tr.premise]
			tr.failures += bits.OnesCount64(p.rows[w] & failed)
			// A near miss fails here and there, not in a quarter of the first rows.
			if tr.failures <= min(p.slack, 8*(w+2)) {
				kept = append(kept, tr)
			}
		}
		alive = kept
	}

	failures := make(map[int]int, len(alive))
	for _, tr := range alive {
		failures[tr.premise] = tr.failures
	}
	return slices.DeleteFunc(alive, func(tr trial) bool {
		p := t.premises[tr.premise]
		return p.sides|r.sides != t.allSides() || tr.premise == 0 && r.premises == onlyWith ||
			slices.ContainsFunc(p.weaker, func(weaker int) bool {
				n, ok := failures[weaker]
				return ok && (n == 0 || tr.failures > 0)
			})
	})
}
