package infer

import (
	"slices"
	"sync"

	"github.com/cutmine/cutmine/internal/base/pattern"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// An atom is a part of a premise.
type atom struct {
	parts   []formula // two, if it says the same of both members
	meaning string
	tests   []lang.Func
	named   []*Term
	sides   int
	cost    float64 // to a score

	halves    []*atom // what it says of each member, if it says it of both
	symmetric bool
}

func newAtom(source, meaning string, terms []*Term, constants ...*lang.Expr) *atom {
	return atomOf(meaning, newFormula(source, terms, constants...)).costing(terms[0].obscurity())
}

func atomOf(meaning string, parts ...formula) *atom {
	a := &atom{parts: parts, meaning: meaning}
	for _, f := range parts {
		a.tests, a.named = append(a.tests, f.compile()), slices.Concat(a.named, f.terms)
		for _, t := range f.terms {
			a.sides |= t.sides
		}
	}
	return a
}

// costing adds to the atom's cost.
func (a *atom) costing(cost float64) *atom {
	a.cost += cost
	return a
}

func (a *atom) holds(env *lang.Env) bool {
	return !slices.ContainsFunc(a.tests, func(test lang.Func) bool { return !test.Holds(env) })
}

// isSameEpoch reports whether the atom equates a counter of the two members.
func (a *atom) isSameEpoch() bool {
	return a.symmetric && a.halves == nil && a.parts[0].terms[0].isMonotone()
}

// isSameTerm is isSameEpoch, for a counter that is named as one.
func (a *atom) isSameTerm() bool { return a.isSameEpoch() && a.parts[0].terms[0].isEpoch() }

// pairsUp reports whether the atom picks the members that have to do with each
// other: one names the other, or they are in one epoch.
func (a *atom) pairsUp() bool {
	f := a.parts[0]
	return a.isSameEpoch() || a.sides == 3 && f.source == "x == y" && len(f.terms) == 2 && f.terms[0].refersTo(f.terms[1])
}

func (a *atom) terms() []*Term { return a.named }

// modeAtoms returns the conditions that put a member in one mode or another.
func modeAtoms(t *Term) []*atom {
	x := []*Term{t}
	if t.leader != nil || t.setting {
		return nil
	}
	if none, ok := t.none(); ok {
		some, noneCost := "x != c", 4.0
		if t.expr.Op == "len" {
			some = "x > c"
		}
		if t.isQuantity() && t.refers == nil && !t.fixed {
			return []*atom{newAtom(some, "{x} is not {c}", x, t.constant(none)).costing(6), newAtom("x == c", "{x} is {c}", x, t.constant(none)).costing(8)}
		}
		return []*atom{newAtom(some, "{x} is set", x, t.constant(none)), newAtom("x == c", "{x} is not set", x, t.constant(none)).costing(noneCost)}
	}
	switch {
	case !t.isMode():
		return nil
	case t.is(lang.Booleans):
		return []*atom{newAtom("x", "{x} is true", x), newAtom("!x", "{x} is false", x).costing(2)}
	}
	var atoms []*atom
	for _, d := range t.distinct {
		// A blank is where members are when nothing is going on.
		atoms = append(atoms, newAtom("x == c", "{x} is {c}", x, t.constant(d.value)).costing(2*float64(btoi(isBlank(d.value)))))
	}
	for _, d := range t.distinct {
		if len(t.distinct) > 2 && t.expr.Op != lang.At {
			a := newAtom("x != c", "{x} is not {c}", x, t.constant(d.value))
			if d.value.Kind() != value.String || !isBlank(d.value) {
				a.cost += 4
			}
			atoms = append(atoms, a)
		}
	}
	if t.isQuantity() && len(t.distinct) > 3 && 2*t.byOne > t.changes && !t.sampled { // more likely a count
		for _, a := range atoms {
			a.cost += 3
		}
	}
	return atoms
}

// causeAtoms returns the conditions that a message led to a write by some function.
func causeAtoms(t *Term) (atoms []*atom) {
	for _, d := range t.distinct {
		if !isBlank(d.value) && t.isMode() {
			atoms = append(atoms, newAtom("x == c", "it led to a write by {c}", []*Term{t}, t.constant(d.value)))
		}
	}
	return atoms
}

// findModes gives a role the atoms about one member.
func (r *role) findModes() {
	for _, t := range r.terms {
		if t.defined != nil || t.cause || t.superseded || r.sampled && !t.isMode() {
			continue
		}
		r.modes = append(r.modes, modeAtoms(t)...)
		for _, id := range t.refers {
			if slices.Contains(r.terms, id) && t.leader == nil && id.leader == nil && !t.fixed {
				r.modes = append(r.modes, newAtom("x == y", "{x} is itself", []*Term{t, id}).costing(4))
			}
		}
	}
	for _, a := range r.modes {
		inMode := sync.OnceValue(func() [][]blocks.Span { return r.where(a.parts[0].expr()) })
		r.inMode = append(r.inMode, inMode)
		if f := a.parts[0]; f.source == "x == c" && f.terms[0].isMode() && !r.sampled && (namesTheEnd(f.constants[0].String()) || r.isFleeting(inMode())) {
			f.terms[0].fleeting = append(f.terms[0].fleeting, f.constants[0].Value)
		}
	}
}

// A run ends only once, and a test's members end together.
var namesTheEnd = pattern.OfNames(`(?i)shut(ting)?_?down|stopped|terminated`)

// isFleeting reports whether members would hardly have been in a mode together,
// were nothing keeping them apart. What held of the others while one was a
// candidate may only mean that no vote was split.
func (r *role) isFleeting(inMode [][]blocks.Span) bool {
	const brief, meetings = 0.03, 2
	entries, share := 0, 0.0
	for i, spans := range inMode {
		m := r.members[i]
		for _, s := range spans {
			entries, share = entries+1, share+float64(s.To-s.From+1)/float64(m.index.Run.Nodes[m.Node].Len()*len(r.byRun))
		}
	}
	return share < brief && float64(entries)*share < meetings
}

// isFleeting reports whether a formula turns on a fleeting mode.
func (f formula) isFleeting() bool {
	return len(f.terms) == 1 && len(f.constants) == 1 &&
		slices.ContainsFunc(f.terms[0].fleeting, func(v value.Value) bool { return value.Same(v, f.constants[0].Value) })
}

// addAtoms gives a view its atoms, the likeliest to matter first.
func (v *view) addAtoms() {
	var modes [2][]*atom
	for side, r := range v.roles {
		for _, a := range r.modes {
			modes[side] = append(modes[side], atomOf(a.meaning, *v.copyFormula(side, &a.parts[0])).costing(a.cost))
		}
	}
	if len(v.roles) == 2 {
		v.addLinks()
	}
	if v.step {
		return
	}
	for i, a := range modes[0] {
		if v.symmetric() {
			both := atomOf(a.meaning, a.parts[0], modes[1][i].parts[0]).costing(a.cost)
			both.halves, both.symmetric = []*atom{a, modes[1][i]}, true
			v.atoms = append(v.atoms, both)
		}
	}
	v.atoms = slices.Concat(v.atoms, modes[0], modes[1])
	for _, t := range v.terms {
		if t.sides == 3 {
			v.atoms = append(v.atoms, modeAtoms(t)...)
		} else if t.cause && !v.ignores(t) {
			v.atoms = append(v.atoms, causeAtoms(t)...)
		}
	}
	slices.SortStableFunc(v.atoms, func(a, b *atom) int { return int(a.cost - b.cost) })
}

// addLinks adds the atoms that relate the two members.
func (v *view) addLinks() {
	for _, x := range v.leaders() {
		for _, y := range v.leaders() {
			if x.sides|y.sides != 3 || x.sides&y.sides != 0 || x.defined != nil || y.defined != nil || x.setting || y.setting {
				continue
			}
			terms := []*Term{x, y}
			switch {
			case v.step:
				if isAlike(x, y) && x.sides == 1 && x.isQuantity() && x.isMonotone() && x.source == nil {
					v.atoms = append(v.atoms, newAtom("x == y", "{v} stays the same", terms))
				}
			case x.refersTo(y):
				v.atoms = append(v.atoms, newAtom("x == y", "{x} is {y}", terms).costing(1))
			case y.identity && x.is(lang.Collections) && x.sizeVaries && x.members().overlaps(y.profile):
				v.atoms = append(v.atoms, newAtom("y in x", "{y} is in {x}", terms).costing(2))
			case isAlike(x, y) && x.identity && x.isQuantity() && !v.ordered: // a place in a line, or a priority
				v.atoms = append(v.atoms, newAtom("x < y", "{x} is less than {y}", terms).costing(5))
			case isAlike(x, y) && matches(x, y) && !x.identity && !x.isConstant() && !x.is(lang.Booleans) && x.expr.Op != "len":
				v.addAlikeLinks(x, y)
			}
		}
	}
}

func (v *view) addAlikeLinks(x, y *Term) {
	terms := []*Term{x, y}
	if x.sides == 1 && !x.isEnumeration() {
		same := newAtom("x == y", "they have the same {v}", terms)
		// What members have in common is mostly a term, a version or a round.
		if same.symmetric = true; !x.isMonotone() || x.source != nil {
			same.cost += 4 + 4*float64(btoi(x.is(lang.Collections) || x.isMode()))
		}
		v.atoms = append(v.atoms, same)
	}
	if x.isQuantity() && x.isMonotone() && !x.has(value.Null) && x.source == nil && !v.ordered {
		v.atoms = append(v.atoms, newAtom("x <= y", "{x} is at most {y}", terms).costing(9))
	}
}
