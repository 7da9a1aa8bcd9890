package infer

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/internal/decide/search"
)

// A candidate is an invariant that held in a sample.
type candidate struct {
	// Of a relation between members; all nil if it speaks of whole roles.
	table    *table
	relation *relation
	premise  *premise
	failures int // rows against it, if it is a near miss
	tested   int // how many of the table's rows it has met

	inv      *lang.Invariant   // made when first needed
	needs    []*lang.Invariant // what must hold as well for it to be believed
	meaning  string
	topics   []string // rows that share one make each other less interesting
	deferred bool     // it is about recorded Go processes

	prior    float64 // its score, short of evidence
	evidence float64 // up to mostEvidence, once weighed
	weighed  bool
	priority float64
	order    int // settles ties

	decided   bool
	lucky     bool // it holds, but its scope may be an accident
	doubtful  bool // it rests on what was not recorded, or what it needs does not hold
	err       error
	run       int
	witnesses []search.Witness
}

func (c *candidate) atoms() []*atom {
	atoms := make([]*atom, len(c.premise.atoms))
	for i, a := range c.premise.atoms {
		atoms[i] = c.table.atoms[a]
	}
	return atoms
}

// invariant returns the candidate in the language, and words it.
func (c *candidate) invariant() *lang.Invariant {
	if c.inv != nil {
		return c.inv
	}
	t, r := c.table, c.relation
	var parts []*lang.Expr
	for _, a := range c.atoms() {
		for _, f := range a.parts {
			parts = append(parts, f.expr())
		}
	}
	if r.guard != nil {
		parts = append(parts, r.given.expr())
	}
	var guards []*lang.Expr
	for _, term := range c.terms() {
		if term.defined != nil {
			guards = append(guards, conjuncts(term.defined.expr())...)
		}
	}
	var premise []*lang.Expr
	for _, e := range slices.Concat(guards, parts) {
		if !slices.ContainsFunc(premise, func(p *lang.Expr) bool { return p.String() == e.String() }) {
			premise = append(premise, e)
		}
	}
	c.inv = &lang.Invariant{Scope: t.scope, Names: t.names, Premise: lang.And(premise...), Claim: r.claim.expr()}
	if t.symmetric() {
		c.inv = aFirst(c.inv, c.swapped())
	}

	var nouns []string
	for _, term := range r.terms {
		nouns = append(nouns, term.fields[0].noun)
	}
	slices.Sort(nouns)
	class := t.scope
	if lang.OfCuts(class) {
		class = ""
	}
	for _, n := range t.names {
		class += " " + n.Role
	}
	c.topics = []string{class, class + ": " + strings.Join(slices.Compact(nouns), " ")}
	return c.inv
}

func conjuncts(e *lang.Expr) []*lang.Expr {
	if e.Op == "&&" {
		return e.Args
	}
	return []*lang.Expr{e}
}

// swapped reports whether the candidate reads better with its names exchanged.
func (c *candidate) swapped() bool {
	if !c.table.symmetric() {
		return false
	}
	for _, a := range c.atoms() {
		if !a.symmetric {
			return a.parts[0].terms[0].sides == 2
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
			if op := mirror[p.Op]; op != "" && p.Args[0].Op == p.Args[1].Op && p.Args[0].Of(0).String() == p.Args[1].Of(0).String() && p.Args[0].Members()[0] == 1 {
				p = lang.New(op, p.Args[1], p.Args[0])
			}
			parts[i] = p
		}
		return lang.And(parts...)
	}
	return &lang.Invariant{Scope: inv.Scope, Names: inv.Names, Premise: tidy(inv.Premise), Claim: tidy(inv.Claim)}
}

// terms returns the terms of the premise and then of the relation.
func (c *candidate) terms() []*Term {
	var terms []*Term
	for _, a := range c.atoms() {
		terms = append(terms, a.terms()...)
	}
	return append(terms, c.relation.terms...)
}

// isWritable reports whether an invariant would be read back as it is. The
// language has no literal for a string that is not UTF-8.
func isWritable(inv *lang.Invariant) bool {
	for e := range inv.Body().Walk() {
		if !isUTF8(e.Value) {
			return false
		}
	}
	return true
}

func isUTF8(v value.Value) bool {
	for key, entry := range v.All() {
		if !isUTF8(key) || !isUTF8(entry) {
			return false
		}
	}
	return utf8.ValidString(value.Text(v))
}
