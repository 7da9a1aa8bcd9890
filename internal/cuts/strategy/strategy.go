// Package strategy defines the three ways to choose which local states are compared.
//
// A strategy can be asked in two ways. Points takes one cut and returns the groups
// of its states that belong together, as Dinv's paper has it. That is what package
// merge shows, but to ask it of every cut takes time exponential in the nodes. Pairs
// takes the whole run and yields, once each, the pairs of states that the strategy
// puts together in any cut. That is what mining and checking use. Each strategy has
// one file, where both answers rest on one relation between two states.
package strategy

import (
	"iter"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/trace"
)

// All is the table of strategies.
var All = []*Strategy{WholeCut, SendReceive, TotalOrder}

// A Strategy chooses which states of a strongly consistent cut belong together.
type Strategy struct {
	Name string

	// Points returns the groups of one cut's states.
	Points func(run *trace.Run, cut []int32) [][]trace.Event

	// Pairs yields the ordered pairs of states that the language's Scope speaks of.
	// Both are zero if the strategy takes whole cuts, which package search decides
	// on the lattice itself.
	Scope string
	Pairs func(*blocks.Lattices) iter.Seq2[trace.Event, trace.Event]
}

// OfScope returns the strategy whose pairs a scope speaks of, or nil.
func OfScope(scope string) *Strategy {
	for _, s := range All {
		if s.Pairs != nil && s.Scope == scope {
			return s
		}
	}
	return nil
}

// frontier returns the latest event in the cut of each node that has one.
func frontier(cut []int32) []trace.Event {
	var events []trace.Event
	for node, state := range cut {
		if state > 0 {
			events = append(events, trace.Event{Node: int32(node), State: state})
		}
	}
	return events
}
