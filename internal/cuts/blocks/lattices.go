package blocks

import (
	"sync"

	"github.com/cutmine/cutmine/trace"
)

// Lattices builds each lattice of one run when it is first asked for. It is safe
// for concurrent use.
type Lattices struct {
	Run *trace.Run

	byRules [2][2]func() *Lattice // by Drained and Recorded; asked for too often for a map
	idle    func() [][]int32      // by node
}

// NewLattices returns those of a run, none of them built yet.
func NewLattices(run *trace.Run) *Lattices {
	l := &Lattices{Run: run, idle: sync.OnceValue(func() [][]int32 { return idleStates(run) })}
	for _, rules := range []Rules{{}, {Drained: true}, {Recorded: true}, {Drained: true, Recorded: true}} {
		*l.place(rules) = sync.OnceValue(func() *Lattice { return New(run, rules) })
	}
	return l
}

// Lattice returns the run's cuts that obey the rules.
func (l *Lattices) Lattice(rules Rules) *Lattice { return (*l.place(rules))() }

// IdleStates returns those in which a node is idle, in order.
func (l *Lattices) IdleStates(node int32) []int32 { return l.idle()[node] }

func idleStates(run *trace.Run) [][]int32 {
	states := make([][]int32, len(run.Nodes))
	for i, n := range run.Nodes {
		for state, idle := range n.Idle {
			if idle {
				states[i] = append(states[i], int32(state))
			}
		}
	}
	return states
}

func (l *Lattices) place(rules Rules) *func() *Lattice {
	drained, recorded := 0, 0
	if rules.Drained {
		drained = 1
	}
	if rules.Recorded {
		recorded = 1
	}
	return &l.byRules[drained][recorded]
}
