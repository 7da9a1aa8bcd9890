package merge

import (
	"github.com/cutmine/cutmine/internal/cuts/strategy"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// WholeCut makes one point of the states of all the nodes. It stands behind the
// scopes always, drained, settled, quiet and finally.
var WholeCut = builtin(strategy.WholeCut)

// SendReceive pairs the state in which a node sent its latest message with the
// state in which that left its receiver, unless the sender has heard from
// another since. A node in no pair is a point by itself. It stands behind the
// scope message, which speaks of every message that arrived.
var SendReceive = builtin(strategy.SendReceive)

// TotalOrder splits the nodes' latest events into paths, on which each event
// happened before the next (the paper's Algorithm 2). It stands behind the scope
// chain, which speaks of every two states that could be on one path.
var TotalOrder = builtin(strategy.TotalOrder)

func builtin(s *strategy.Strategy) *Strategy {
	return &Strategy{Name: s.Name, Merge: func(run *trace.Run, cut lattice.Cut) (points []Point) {
		for _, events := range s.Points(run, cut) {
			points = append(points, events)
		}
		return points
	}}
}
