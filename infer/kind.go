package infer

import (
	"fmt"
	"strings"
	"sync"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
)

// kinds is the table of what the miner looks for. Each has a file of its own.
var kinds = []Kind{
	compareKind, copyKind, valuesKind, boundsKind, limitKind, gapKind, thresholdKind, linearKind, scaleKind, dividesKind,
	memberKind, setsKind, sortedKind, elementsKind, sequencesKind, perKeyKind, recordsKind, keyModesKind, ownerKind,
	changeKind, countKind, sumKind, treeKind, forestKind,
}

// A Kind is a family of relations.
//
// The miner does the rest: it finds the roles, the scope and the premises under
// which a relation holds, weighs the evidence, and decides it exactly.
type Kind struct {
	Name string

	// Propose returns the relations to try between Arity terms, which is 1 or 2.
	// It sees the terms of one member and those of two, and may be called from
	// several goroutines.
	Arity   int
	Propose func(terms ...*Term) []Relation

	ofSteps bool                      // it relates a term before a step to the same after
	ofTable func(*table) []Relation   // instead of Propose: it needs all the terms at once
	ofRoles func(*miner) []*candidate // instead of Propose: it speaks of whole roles
}

// A Relation is something that may be true of the terms x and y.
type Relation struct {
	Expr    string // in the invariant language: "x <= y"
	Given   string // a premise that belongs to it, or ""
	Meaning string // in plain words: "{x} is at most {y}"

	alike     string       // the Meaning, if x and y are one variable {v} of two peers
	constants []*lang.Expr // what c, d and e stand for
	terms     []*Term      // what x, y, z and w stand for
	bonus     float64      // added to its score

	premises  premiseUse
	standard  standard
	ofChanges bool                                         // it holds at every key where x and y have the same entry
	tests     func(x, y value.Value, seen map[uint64]bool) // adds a hash for each thing in two values that put it to the test
	exercised int                                          // if counted: how often it was put to the test
}

// A premiseUse says whether a relation is tried under premises.
type premiseUse uint8

const (
	withOrWithout premiseUse = iota
	onlyWith
	onlyWithout
)

// A standard is how a relation shows that it is no accident.
type standard uint8

const (
	closeCalls     standard = iota // as many as rare changes allow
	manyCloseCalls                 // many, however rare the changes
	counted                        // by the kind itself
	unproven                       // it is true, but shown only among all
	daikonOnly                     // and only for samples that are not a system's states
)

var placeholders = []string{"x", "y", "z", "w", "c", "d", "e"}

// maxTerms is the number of placeholders for terms. Those for constants follow.
const maxTerms = 4

var templates sync.Map // by source

func template(source string) (*lang.Expr, error) {
	if e, ok := templates.Load(source); ok {
		return e.(*lang.Expr), nil
	}
	e, err := lang.Template(source, placeholders...)
	if err != nil {
		return nil, fmt.Errorf("the relation %q: %w", source, err)
	}
	templates.Store(source, e)
	return e, nil
}

// A formula is a template with what fills it.
type formula struct {
	source    string
	template  *lang.Expr
	terms     []*Term
	constants []*lang.Expr
}

// newFormula is for the package's own templates.
func newFormula(source string, terms []*Term, constants ...*lang.Expr) formula {
	e, err := template(source)
	if err != nil {
		panic(err)
	}
	return formula{source, e, terms, constants}
}

func (f formula) fill(term func(*Term) *lang.Expr) *lang.Expr {
	args := make([]*lang.Expr, maxTerms, len(placeholders))
	for i, t := range f.terms {
		args[i] = term(t)
	}
	return f.template.Fill(append(args, f.constants...)...)
}

func (f formula) expr() *lang.Expr { return f.fill(func(t *Term) *lang.Expr { return t.expr }) }

// compile returns the function that evaluates f on a row of a table.
func (f formula) compile() lang.Func {
	return lang.Compile(f.fill(func(t *Term) *lang.Expr { return &lang.Expr{Op: lang.Slot, N: t.slot} }))
}

// words fills the placeholders of a sentence about f.
func (f formula) words(sentence string, term func(*Term) string) string {
	var pairs []string
	for i, t := range f.terms {
		pairs = append(pairs, "{"+placeholders[i]+"}", term(t))
	}
	if len(f.terms) > 0 {
		pairs = append(pairs, "{v}", f.terms[0].noun)
	}
	for i, c := range f.constants {
		pairs = append(pairs, "{"+placeholders[maxTerms+i]+"}", c.String())
	}
	return strings.NewReplacer(pairs...).Replace(sentence)
}
