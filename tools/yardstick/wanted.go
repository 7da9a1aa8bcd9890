package main

// This file tells which wanted invariants some rows give.
//
// A miner has many ways to say one thing, and may say it in parts. So texts are not
// compared: a wanted invariant is found if the rows imply one of its forms.
//
//	form   always forall a in raft: a.applied <= a.commit && a.commit <= a.last
//	row 2  always forall r in raft: r.last >= r.commit
//	row 7  always forall r in raft: r.applied <= r.commit
//
// This one is found at rank 7, and both rows give it.

import (
	"fmt"
	"slices"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/internal/decide/imply"
	"github.com/cutmine/cutmine/internal/decide/lang"
	"github.com/cutmine/cutmine/trace"
)

// countedRows is how far down the table a wanted invariant may be.
const countedRows = 25

// A find is what became of a wanted invariant.
type find struct {
	rank int // of the row with which it follows, or 0 if it is missed

	// These are known only with -v.
	sound  []string // the forms that the mined runs do not violate
	reason string   // why it is missed
}

// A reader parses invariants about the runs that were mined.
type reader struct {
	schema   *lang.Schema
	promoted promotions
	synonyms synonyms
}

func newReader(runs []*trace.Run) reader {
	schema := lang.NewSchema(runs...)
	return reader{schema, promotionsOf(runs), synonymsOf(runs)}
}

func (rd reader) parse(text string) (*lang.Invariant, error) {
	inv, err := lang.Parse(text, rd.schema)
	if err != nil {
		return nil, err
	}
	if inv.Premise != nil {
		inv.Premise = rd.respell(inv, inv.Premise)
	}
	inv.Claim = rd.respell(inv, inv.Claim)
	return inv, nil
}

func (rd reader) rows(invariants []infer.Invariant) ([]*row, error) {
	var rows []*row
	for i, inv := range invariants {
		parsed, err := rd.parse(inv.Text)
		if err != nil {
			return nil, fmt.Errorf("cannot read the row %s: %w", inv.Text, err)
		}
		rows = append(rows, &row{Invariant: inv, parsed: parsed, rank: i + 1})
	}
	return rows, nil
}

// findAll looks for each wanted invariant, and notes on the rows which they give.
func (rd reader) findAll(all []wanted, rows []*row) []find {
	rows = rows[:min(len(rows), countedRows)]
	finds := make([]find, len(all))
	for i, w := range all {
		for _, form := range w.Forms {
			goal, err := rd.parse(form)
			if err != nil {
				continue // as when it names what was not recorded; checkForms tells
			}
			givers := rd.giversOf(goal, rows)
			if givers == nil {
				continue
			}
			if rank := givers[len(givers)-1].rank; finds[i].rank == 0 || rank < finds[i].rank {
				finds[i].rank = rank
			}
			for _, r := range givers {
				if !slices.Contains(r.gives, w.Name) {
					r.gives = append(r.gives, w.Name)
				}
			}
		}
	}
	return finds
}

// giversOf returns the earliest rows that imply a goal, with none to spare, or nil.
func (rd reader) giversOf(goal *lang.Invariant, rows []*row) []*row {
	if !rd.implies(rows, goal) {
		return nil
	}
	givers := slices.Clone(rows)
	for i := range slices.Backward(rows) {
		if fewer := slices.Delete(slices.Clone(givers), i, i+1); rd.implies(fewer, goal) {
			givers = fewer
		}
	}
	// Rows can contradict each other where no state met them, and then imply anything.
	variables := variablesOf(goal)
	isRelated := func(r *row) bool {
		return slices.ContainsFunc(variablesOf(r.parsed), func(v variable) bool { return slices.Contains(variables, v) })
	}
	if !slices.ContainsFunc(givers, isRelated) {
		return nil
	}
	return givers
}

func (rd reader) implies(rows []*row, goal *lang.Invariant) bool {
	var facts imply.Facts
	for _, r := range rows {
		for _, inv := range rd.spellings(r.parsed) {
			facts.Add(inv)
			if inv.Scope == lang.Quiet { // a run that is left to come to rest ends in a quiet cut
				atTheEnd := *inv
				atTheEnd.Scope = lang.Finally
				facts.Add(&atTheEnd)
			}
		}
	}
	return slices.ContainsFunc(rd.spellings(goal), facts.Imply)
}
