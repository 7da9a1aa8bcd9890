package merge

import (
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// WholeCut makes one point of the states of all the nodes. It stands behind the
// scopes always, drained and settled.
var WholeCut = &Strategy{Name: "whole-cut", Merge: wholeCut}

func wholeCut(_ *trace.Run, cut lattice.Cut) []Point {
	if p := frontier(cut); p != nil {
		return []Point{p}
	}
	return nil
}
