package infer

import (
	"sync"

	"github.com/cutmine/cutmine/internal/mine/kinds"
	"github.com/cutmine/cutmine/internal/mine/structure"
	"github.com/cutmine/cutmine/trace"
)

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
}

// A Relation is something that may be true of the terms x and y.
type Relation struct {
	Expr    string // in the invariant language: "x <= y"
	Given   string // a premise that belongs to it, or ""
	Meaning string // in plain words: "{x} is at most {y}"
}

// A Term is a variable, or something simple that is computed from variables,
// such as a length or an entry.
type Term struct {
	term *structure.Term
}

// String returns the term's name.
func (t *Term) String() string { return t.term.Noun }

// Values returns the different values that the term took, or the first 256.
func (t *Term) Values() []trace.Value {
	values := make([]trace.Value, len(t.term.Distinct))
	for i, d := range t.term.Distinct {
		values[i] = d.Value
	}
	return values
}

// internal returns the kind in the miner's own form.
func (k Kind) internal() kinds.Kind {
	own := kinds.Kind{Name: k.Name, Arity: k.Arity}
	if k.Propose == nil {
		return own // which the miner refuses
	}
	// A term has the same pointer in every call, so a kind may use it as a key.
	var known sync.Map
	public := func(t *structure.Term) *Term {
		term, ok := known.Load(t)
		if !ok {
			term, _ = known.LoadOrStore(t, &Term{t})
		}
		return term.(*Term)
	}
	own.Propose = func(terms ...*structure.Term) []kinds.Relation {
		return convert(k.Propose(convert(terms, public)...), func(r Relation) kinds.Relation {
			return kinds.Relation{Expr: r.Expr, Given: r.Given, Meaning: r.Meaning}
		})
	}
	return own
}
