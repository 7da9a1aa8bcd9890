package evidence

import (
	"cmp"
	"slices"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// This file says which premises are worth trying for a relation.
//
// Given enough atoms, some premise excuses any relation. So each atom has a cost in bits
// (see package structure), and a relation has a budget: the more reason there is to
// relate its terms at all, the longer a premise may be.
//
//	a.lead == b.lead      alike, in all cuts          6    same term 1, both set 0.5, ...
//	a.x <= b.y            of one unit                 5    a leads 2, its term is no earlier 1
//	a.files == b.files    alike, in a narrow scope    2.5  both are up 2

// The budgets for a premise, in bits.
const (
	alikeBudget  = 6
	tiedBudget   = 5
	looseBudget  = 4
	narrowBudget = 2.5 // a narrow scope is one excuse already
	guardsBudget = 1   // the code gives no reason to relate the two
	singleBudget = 3   // one atom
)

func budget(t *sample.Table, r *kinds.Proposal) float64 {
	switch {
	case r.Premises == kinds.OnlyWithout, r.Standard >= kinds.Counted, t.Scope == lang.Chain:
		return 0
	case t.OfEnds(): // the link is reason enough
		return guardsBudget
	case t.Ordered, t.Roles[0].Traits.ManyTerms:
		return singleBudget
	case r.Tie == structure.Possible && r.Terms[0].Usage != nil:
		return guardsBudget
	case t.Scope != lang.Always:
		return narrowBudget
	case r.IsAlike():
		return alikeBudget
	case len(r.Terms) > 1 && r.Tie >= structure.SameUnit && len(t.Roles) > 1:
		return tiedBudget
	}
	return looseBudget
}

// An option is an atom that a relation's premise may have.
type option struct {
	atom int
	cost float64
}

// options returns the atoms that suit a relation and part its rows, the cheapest first.
func options(t *sample.Table, r *kinds.Proposal, rows sample.Mask, budget float64) []option {
	var found []option
	for i, a := range t.Atoms {
		cost := a.CostBeside(r.Terms)
		if cost > budget || !suits(t, r, a) || isMuddledBy(r, a) || !t.Truth[i].Meets(rows) {
			continue
		}
		if a.Sort == structure.UpTo && t.Truth[i].And(rows).Count() == rows.Count() {
			continue // a mark that no entry lies beyond is the end of the log
		}
		found = append(found, option{i, cost})
	}
	slices.SortStableFunc(found, func(a, b option) int { return cmp.Compare(a.cost, b.cost) })
	return found
}

// suits reports whether an atom is of a sort that a relation may be conditional on.
func suits(t *sample.Table, r *kinds.Proposal, a *structure.Atom) bool {
	x := a.Terms()[0]
	isEpoch := a.Sort == structure.SameEpoch || a.Sort == structure.Earlier
	switch {
	case a.Guards(r.Terms): // in an entry, a zero is as often a value as the lack of one
		return !t.Ordered && (x.Part != structure.Field || x.Refers != nil)
	case a.Sort == structure.Names && x.Is(lang.Collections) && r.Form != kinds.Inclusion && r.Form != kinds.Mode:
		return false // to be known to a member is the usual case, and tells only who knows whom
	case r.Expr == "x != y" && r.IsAlike() && r.Terms[0].Usage != nil: // what is unique is so among those in one mode
		return a.Halves != nil && a.Sort != structure.OutOfMode
	case x.Sides == structure.BothSides && r.Form != kinds.Mode && !isOfEntryFor(r):
		return false // what one thinks of the other is a poor stand-in for the other's own mode
	case a.Sort == structure.Begun, a.Sort == structure.Names && x.Contested:
		return false
	case isEpoch && x.Counts != nil:
		return t.Scope == lang.Always && r.Expr == "x == y" && r.IsAlike() && slices.Contains(x.Counts, r.Terms[0].Local)
	case x.Usage != nil && t.Symmetric() && !suitsPeers(r, a):
		return false
	case a.Sort == structure.UpTo && (r.Form != kinds.Equality || !t.Symmetric() || !r.IsAlike()):
		return false
	case t.IsNarrow() && r.Form == kinds.Equality && !r.IsAlike() && !r.IsOfSubject():
		return false
	case isEpoch && (t.Scope != lang.Always && !t.Step || outpaces(x, r.Terms)):
		return false
	case isEpoch && x.Usage != nil && !mayTurnOnEpoch(r, a):
		return false
	case r.Form == kinds.Equality && (isEpoch && r.Terms[0].IsCounter() || keepStep(r)):
		return false
	case t.Step:
		return isEpoch || r.Form == kinds.Monotony
	case t.Ordered: // what a message brings about is that its two ends agree
		isAgreement := r.IsAlike() && r.Form != kinds.Order
		isModeOnArrival := a.Sort == structure.InMode && !t.Roles[1].Deferred
		return isAgreement && (a.Sort == structure.Caused || a.Sort == structure.NotOwn || isModeOnArrival)
	}
	return true
}

// mayTurnOnEpoch reports whether a program may promise a relation within an epoch only. It does so
// of what is decided once in each. What else kept still between a few elections may not in the next.
func mayTurnOnEpoch(r *kinds.Proposal, a *structure.Atom) bool {
	x, epoch := r.Terms[0], a.Terms()[0]
	switch r.Form {
	case kinds.Inclusion, kinds.Monotony:
		return false
	case kinds.Mode: // a mode that one peer has in each period turns on the few, not on a count of the work done
		return epoch.Epoch && !epoch.Fixed
	case kinds.Permanence:
		if r.Given == "" { // a version governs what is sent with it
			return !x.StaysHome() || x.IsEnumeration()
		}
		return !x.IsEnumeration() && (epoch.Epoch || !x.Is(lang.Booleans))
	case kinds.Equality: // entries with a version of their own go by that
		isSetOnce := x.Fixed && x.Part == structure.Whole && x.Refers == nil
		return !x.Versioned && !isSetOnce && a.Sort == structure.SameEpoch
	}
	return true
}

// keepStep reports whether a relation is between two different counters or flags of a program, which are equal much of the time.
func keepStep(r *kinds.Proposal) bool {
	if len(r.Terms) != 2 || r.Terms[0].Usage == nil || r.IsAlike() {
		return false
	}
	x, y := r.Terms[0], r.Terms[1]
	return x.IsCounter() && y.IsCounter() || x.Is(lang.Booleans)
}

// isOfEntryFor reports whether a relation is about what one member holds of the other. In a program,
// to name the other is not enough: a member's own modes show whether it leads.
func isOfEntryFor(r *kinds.Proposal) bool {
	if r.Terms[0].Usage == nil {
		return r.IsOfSubject()
	}
	return slices.ContainsFunc(r.Terms, func(t *structure.Term) bool { return t.Sides == structure.BothSides })
}

// suitsPeers reports whether an atom may pick out two peers of a program for a relation. Their
// modes go together so closely that a dozen atoms stand in for the one that is meant. So only the
// plainest form of each is tried: a mode by its name, and for an order, that of the one who is ahead.
func suitsPeers(r *kinds.Proposal, a *structure.Atom) bool {
	if r.IsAlike() && r.Form == kinds.Equality && !a.Symmetric { // what is the same both ways has a premise that is
		return false
	}
	switch a.Sort {
	case structure.OutOfMode, structure.IsUnset, structure.IsItself:
		return false
	case structure.IsSet:
		return !a.Terms()[0].IsQuantity() && a.Terms()[0].Refers == nil
	}
	if r.Form != kinds.Order || len(r.Terms) != 2 || r.IsOfSubject() {
		return true
	}
	behind, ahead := r.Terms[0], r.Terms[1]
	isOfOne := a.Sort == structure.InMode && a.Sides == ahead.Sides
	return behind.IsCounter() && ahead.IsCounter() && (isOfOne || a.Sort != structure.InMode)
}

// outpaces reports whether a counter changes far more often than some terms. Two members
// that have the same value of it are then merely at the same moment, and share no epoch.
func outpaces(counter *structure.Term, terms []*structure.Term) bool {
	const farMore = 4
	return !slices.ContainsFunc(terms, func(t *structure.Term) bool { return farMore*t.Arrivals >= counter.Arrivals })
}

// isMuddledBy reports whether a relation under an atom is a roundabout way to
// say something simpler, or true only because values seldom repeat.
func isMuddledBy(r *kinds.Proposal, a *structure.Atom) bool {
	f := a.Parts[0]
	isRelated := func(t *structure.Term) bool { return slices.Contains(r.Terms, t) }
	switch {
	case len(r.Terms) < 2: // one condition on a term, under another
		return slices.Contains(a.Terms(), r.Terms[0])
	case len(f.Terms) == 1: // the premise gives a term's value, which could stand in its place
		return !a.Guards(r.Terms) && slices.ContainsFunc(a.Terms(), isRelated)
	case a.Sides == structure.BothSides && !slices.ContainsFunc(f.Terms, func(t *structure.Term) bool { return !isRelated(t) }):
		return true // it is about the very same two
	case !a.Symmetric:
		return a.Sort == structure.IsItself && slices.ContainsFunc(f.Terms, isRelated)
	case slices.ContainsFunc(f.Terms, isRelated): // one member's term could stand for the other's
		return true
	}
	// If what comes and goes is the same on two members, they are likely at the same moment.
	return a.Sort == structure.Same && !f.Terms[0].Fixed && r.Terms[0].IsMonotone()
}

// goesWith reports whether an atom adds to a premise what one atom could not say.
func goesWith(t *sample.Table, atom int, premise []int) bool {
	if len(premise) > 0 && (t.Roles[0].Traits.ManyTerms || t.Step) {
		return false
	}
	a := t.Atoms[atom]
	for _, i := range premise {
		b := t.Atoms[i]
		// A term whose mode is given needs no second condition.
		sharesTerm := slices.ContainsFunc(a.Terms(), func(x *structure.Term) bool {
			return x.Part != structure.Key && !x.Identity && slices.Contains(b.Terms(), x)
		})
		areHalves := t.Symmetric() && a.Sort == b.Sort && a.Sides != b.Sides && a.Pattern() == b.Pattern()
		if sharesTerm || areHalves || isOfTime(a) && isOfTime(b) {
			return false
		}
	}
	return true
}

// isOfTime reports whether an atom says how two members stand in time, which one atom can say.
func isOfTime(a *structure.Atom) bool {
	return a.Sort == structure.SameEpoch || a.Sort == structure.Earlier || a.Sort == structure.Same && !a.Terms()[0].Fixed
}

// isHedge reports whether an atom should be tried even if the sample does not call for it.
//
// Peers that hold what they hear against an epoch of their own expect to be in different
// ones at times. What they agree on, or keep to one of them, is promised within an epoch.
// That a few runs never had two leaders at once shows only that no old one lingered.
func isHedge(t *sample.Table, r *kinds.Proposal, a *structure.Atom) bool {
	if !wantsEpoch(t, t.Scope, r) {
		return false
	}
	switch a.Sort {
	case structure.SameEpoch:
		return a.Terms()[0].Epoch && r.Form != kinds.Order
	case structure.Earlier: // the one who is ahead is in no earlier epoch
		return a.Terms()[0].Epoch && r.Form == kinds.Order && a.Terms()[1].Sides == r.Terms[1].Sides
	}
	return a.Sort == structure.UpTo && r.Terms[0].IsEntry()
}

// wantsEpoch reports whether a relation is of a sort that is promised within an epoch, where there is one.
func wantsEpoch(t *sample.Table, scope string, r *kinds.Proposal) bool {
	x := r.Terms[0]
	isSetOnce := x.Fixed && (x.Refers == nil || x.Changes == 0) // a calm run has one election, which does not make a leader fixed
	switch {
	case x.Versioned:
		return r.Expr == "agree(x, y)" && t.Symmetric() && scope == lang.Always
	case t.Roles[0].Epoch == nil, (isSetOnce || x.Is(lang.Collections)) && !t.OfEntries():
		return false
	case t.Step:
		return r.Form == kinds.Permanence && r.Given != ""
	case !t.Symmetric() || scope != lang.Always:
		return false
	}
	return r.Form == kinds.Mode || r.Form == kinds.Equality || r.Form == kinds.Order && !r.IsOfSubject()
}
