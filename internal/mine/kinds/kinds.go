// Package kinds holds the families of relations that the miner looks for.
//
// A kind only proposes. It looks at the profiles of some terms, and says what might
// be true of them. The miner finds the scope and the premises under which each
// relation holds, weighs its evidence, decides it exactly and words it.
//
// # Adding a kind
//
// A kind takes one new file here, and one row in [Builtin]; docs/architecture.md has
// an example. Its test is one case of TestKinds in kinds_test.go: a function that gives
// a node's states, and all the rows that should be printed about them.
//
// Propose is called for both orders of two terms, and precedes keeps one. Each
// relation costs time on every table, so return none for terms that it does not suit.
// [structure.Term] and [structure.Profile] say what can be asked of a term.
//
// For more than that, see the fields of [Kind] and [Relation], and these models:
// divides.go relates two terms; gap.go takes a constant from the sample; change.go
// relates a step's two states; tree.go speaks of a whole role.
package kinds

import (
	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
)

// Builtin is the table of what the miner looks for. Of two relations with the
// same score, that of the earlier row tends to be shown.
var Builtin = []Kind{
	// Of numbers and modes.
	compareKind,
	copyKind,
	valuesKind,
	sparedKind,
	boundsKind,
	limitKind,
	gapKind,
	thresholdKind,
	linearKind,
	scaleKind,
	dividesKind,

	// Of collections.
	memberKind,
	setsKind,
	sortedKind,
	elementsKind,
	sequencesKind,
	perKeyKind,
	recordsKind,
	ownerKind,

	// Of steps.
	changeKind,

	// Of whole roles, and of links.
	countKind,
	quorumKind,
	sumKind,
	treeKind,
	forestKind,
}

// A Kind is a family of relations. It has one of Propose, OfTable and OfRoles, which
// may be called from several goroutines.
type Kind struct {
	Name string

	// Propose returns the relations to try between Arity terms, which is 1 or 2.
	// It sees the terms of one member and those of two.
	Arity   int
	Propose func(terms ...*structure.Term) []Relation

	// OfSteps says that the kind is for the scope step, and no other. There x is a
	// term before a step, and y the same term after it.
	OfSteps bool

	// OfTable is for a kind that needs a table's rows, or all its terms at once. Its
	// relations must have their Terms.
	OfTable func(*sample.Table) []Relation

	// OfRoles is for a kind that speaks of all the members of a role together.
	OfRoles func(*structure.System) []RoleClaim
}

// A Relation is something that may be true of the terms x and y. It needs only an
// Expr and a Meaning.
type Relation struct {
	Expr           string // in the invariant language: "x <= y"
	Given          string // a premise that belongs to it, or ""
	Meaning        string // in plain words: "{x} is at most {y}"
	MeaningIfAlike string // what any two peers do, if x and y are one variable {v} of theirs: "have the same {v}"

	Terms     []*structure.Term // what x, y, z and w stand for; by default, those given to Propose
	Constants []*lang.Expr      // what c, d and e stand for

	Form Form

	Premises  PremiseUse
	Standard  Standard
	Exercised int // if the Standard is Counted: how often it was put to the test

	// Tests, if set, adds to seen a hash for each thing in two values that put the
	// relation to the test. They count as close calls.
	Tests func(x, y value.Value, seen map[uint64]bool)
}

// A Form is what sort of thing a relation says. Package rank has what each is worth.
type Form uint8

// The forms.
const (
	Other        Form = iota // of a user's own kind
	Equality                 // two things are the same
	Dependence               // within one epoch or version, a thing has one value
	Uniqueness               // no two have one thing
	Inclusion                // one thing is in another
	Symmetry                 // what one member holds of another, that one holds of it
	Order                    // one is at most another
	Monotony                 // it moves one way
	Permanence               // once so, always so
	Conservation             // a total stays the same
	Quorum                   // so many members, at least or at most
	Mode                     // a member is in a mode, or has something set
	Arithmetic               // a formula gives one number from others
	Range                    // it keeps within constants
	Shape                    // a collection is sorted, or only grows
	Trite                    // most things differ, most stay as they were, and some are copies
	Constant                 // it has one value
)

// A PremiseUse says whether a relation is tried under premises.
type PremiseUse uint8

// The uses of premises.
const (
	WithOrWithout PremiseUse = iota
	OnlyWith
	OnlyWithout
)

// A Standard is how a relation shows that it is no accident.
type Standard uint8

// The standards, from the one that is easiest to meet. Package evidence says what a close call is.
const (
	CloseCalls     Standard = iota // as many as rare changes allow
	ManyCloseCalls                 // many, however rare the changes
	Counted                        // by the kind itself, in Exercised
	Unproven                       // it is true, but shown only when all invariants are asked for
	DaikonOnly                     // and then only for a role with the trait KeepsUnproved
)

// EnoughTests is how often a relation must have been put to the test to be
// believed. There are thousands of relations, and each test halves the chance of an accident.
const EnoughTests = 16

// Overwhelming is how many tests it takes to believe what there is reason to doubt. Peers
// with an epoch, for one, seldom promise anything across epochs.
const Overwhelming = 3 * EnoughTests

// A RoleClaim is an invariant about whole roles, such as a bound on a count. It
// needs no table, since its kind has followed it through the runs.
type RoleClaim struct {
	Role      *structure.Role // that it is chiefly about
	Inv       *lang.Invariant
	Meaning   string // in plain words
	Exercised int    // how often it was put to the test; below EnoughTests it is dropped
	Form      Form
	Terms     []*structure.Term // that it names
	Exclusive *lang.Expr        // the mode that it allows one member at most, if it says so
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
