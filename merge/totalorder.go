package merge

import (
	"slices"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// TotalOrder splits the nodes' latest events into paths, on which each event
// happened before the next (the paper's Algorithm 2). It stands behind the scope
// chain, which speaks of every two states that could be on one path.
var TotalOrder = &Strategy{Name: "total-order", Merge: totalOrder}

func totalOrder(run *trace.Run, cut lattice.Cut) []Point {
	l := blocks.New(run, blocks.Rules{})
	left := frontier(cut)
	slices.SortFunc(left, func(a, b trace.Event) int { // the most recent first
		return int(l.Block(b.Node, b.State) - l.Block(a.Node, a.State))
	})
	var points []Point
	for len(left) > 0 {
		path, rest := Point{left[0]}, Point{}
		for _, e := range left[1:] {
			if l.Least(path[0])[e.Node] == e.State {
				path = slices.Insert(path, 0, e)
			} else {
				rest = append(rest, e)
			}
		}
		points, left = append(points, path), rest
	}
	return points
}
