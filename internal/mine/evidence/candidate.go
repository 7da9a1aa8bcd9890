// Package evidence tells a relation that held for a reason from one that held by chance.
//
// A relation goes through three tests, each dearer than the last:
//
//   - [Try] finds the weakest premises under which it holds in a table (trial.go).
//     Each makes a [Candidate].
//   - [Candidate.IsPlausible] drops those whose form or rows show at a glance that
//     they are accidents (plausible.go).
//   - [Candidate.Weigh] counts how often it was at risk, and tests whether each atom
//     of its premise matters (evidence.go). Only those that near the top of the ranking are weighed.
package evidence

import (
	"slices"
	"strings"

	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/sample"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/internal/mine/wording"
)

// A Candidate is an invariant that held in a sample, or nearly did.
type Candidate struct {
	// Of a relation between members; all nil if it speaks of whole roles.
	Table    *sample.Table
	Relation *kinds.Proposal
	Premise  *sample.Premise
	Failures int // rows against it, if it is a near miss
	tested   int // how many of the table's rows it has met

	Inv      *lang.Invariant   // made when first needed
	Needs    []*lang.Invariant // what must hold as well for it to be believed
	meaning  string            // if it speaks of whole roles
	Topics   []string          // a broad one and a narrow one; made with Inv
	Deferred bool              // it is about recorded Go processes

	Evidence float64 // up to MostEvidence, once weighed
	Weighed  bool
	Unproved bool // it was weighed, and chance may explain it
}

// OfTrial returns the candidate of a relation that came through a trial on a table.
func OfTrial(t *sample.Table, r *kinds.Proposal, tr Trial) Candidate {
	return Candidate{Table: t, Relation: r, Premise: t.Premises[tr.premise], Failures: tr.failures, Deferred: t.Roles[0].Deferred, tested: len(t.Rows)}
}

// OfRoleClaim returns the candidate of a claim about whole roles, already weighed.
// It reports false if the claim was too seldom put to the test.
func OfRoleClaim(claim kinds.RoleClaim) (Candidate, bool) {
	if claim.Exercised < highBar.closeCalls {
		return Candidate{}, false
	}
	var named []string
	for e := range claim.Inv.Claim.Walk() {
		if e.Op == lang.Field {
			named = append(named, e.Name)
		}
	}
	return Candidate{
		Inv: claim.Inv, meaning: claim.Meaning, Deferred: claim.Role.Deferred,
		Topics:   []string{"roles", claim.Role.Name + ": " + strings.Join(named, " ")},
		Evidence: strength(claim.Exercised, highBar.closeCalls), Weighed: true,
	}, true
}

// Words returns what a candidate means, as a sentence.
func (c *Candidate) Words() string {
	t, r := c.Table, c.Relation
	if t == nil {
		return wording.Sentence(c.Inv.Scope, c.meaning)
	}
	meaning := r.Meaning
	if r.MeaningIfAlike != "" && r.IsAlike() && t.Symmetric() {
		meaning = r.MeaningIfAlike
	}
	return wording.Sentence(c.Inv.Scope, wording.Clause(t.View, c.Atoms(), r.Claim, meaning, r.Guard != nil))
}

// Atoms returns the atoms of the candidate's premise.
func (c *Candidate) Atoms() []*structure.Atom {
	atoms := make([]*structure.Atom, len(c.Premise.Atoms))
	for i, a := range c.Premise.Atoms {
		atoms[i] = c.Table.Atoms[a]
	}
	return atoms
}

// Invariant returns the candidate in the language. The first call sets Inv and Topics.
func (c *Candidate) Invariant() *lang.Invariant {
	if c.Inv != nil {
		return c.Inv
	}
	t, r := c.Table, c.Relation
	var parts []*lang.Expr
	for _, a := range c.Atoms() {
		for _, f := range a.Parts {
			parts = append(parts, f.Expr())
		}
	}
	if r.Guard != nil {
		parts = append(parts, r.Condition.Expr())
	}
	var guards []*lang.Expr // that its derived terms have values
	for _, term := range c.Terms() {
		if term.Defined != nil {
			guards = append(guards, conjuncts(term.Defined.Expr())...)
		}
	}
	var premise []*lang.Expr
	for _, e := range slices.Concat(guards, parts) {
		if !slices.ContainsFunc(premise, func(p *lang.Expr) bool { return p.String() == e.String() }) {
			premise = append(premise, e)
		}
	}
	c.Inv = &lang.Invariant{Scope: t.Scope, Names: t.Names, Premise: lang.And(premise...), Claim: r.Claim.Expr()}
	if t.Symmetric() {
		c.Inv = aFirst(c.Inv, c.Swapped())
	}

	c.Topics = c.topics()
	return c.Inv
}

// topics returns what a candidate is about: its class, which is its roles and its sort
// of scope, and its class with its variables. Rows that share one make each other less interesting.
func (c *Candidate) topics() []string {
	t, r := c.Table, c.Relation
	var nouns []string
	for _, term := range r.Terms {
		nouns = append(nouns, term.Variables[0].Noun)
	}
	slices.Sort(nouns)
	class := t.Scope
	if lang.OfCuts(class) {
		class = ""
	}
	for _, n := range t.Names {
		class += " " + n.Role
	}
	return []string{class, class + ": " + strings.Join(slices.Compact(nouns), " ")}
}

func conjuncts(e *lang.Expr) []*lang.Expr {
	if e.Op == "&&" {
		return e.Args
	}
	return []*lang.Expr{e}
}

// Swapped reports whether the candidate reads better with its names exchanged.
func (c *Candidate) Swapped() bool {
	if !c.Table.Symmetric() {
		return false
	}
	for _, a := range c.Atoms() {
		if !a.Symmetric {
			return a.Parts[0].Terms[0].Sides == structure.SideB
		}
	}
	return false
}

// aFirst exchanges the names if asked to, and puts a on the left of comparisons.
func aFirst(inv *lang.Invariant, swap bool) *lang.Invariant {
	mirror := map[lang.Op]lang.Op{"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
	tidy := func(e *lang.Expr) *lang.Expr {
		if e == nil {
			return nil
		}
		parts := slices.Clone(conjuncts(e))
		for i, p := range parts {
			if swap {
				p = p.Rename(func(n int) int { return 1 - n })
			}
			if op := mirror[p.Op]; op != "" && isBackwards(p.Args[0], p.Args[1]) {
				p = lang.New(op, p.Args[1], p.Args[0])
			}
			parts[i] = p
		}
		return lang.And(parts...)
	}
	return &lang.Invariant{Scope: inv.Scope, Names: inv.Names, Premise: tidy(inv.Premise), Claim: tidy(inv.Claim)}
}

// isBackwards reports whether two operands are one expression of both names, with the second name's on the left.
func isBackwards(left, right *lang.Expr) bool {
	return left.Op == right.Op && left.Of(0).String() == right.Of(0).String() && left.Members()[0] == 1
}

// Terms returns the terms of the premise and then of the relation.
func (c *Candidate) Terms() []*structure.Term {
	var terms []*structure.Term
	for _, a := range c.Atoms() {
		terms = append(terms, a.Terms()...)
	}
	return append(terms, c.Relation.Terms...)
}
