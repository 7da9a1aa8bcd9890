package strategy_test

import (
	"testing"

	"github.com/cutmine/cutmine/internal/cuts/blocks"
	"github.com/cutmine/cutmine/internal/cuts/strategy"
	"github.com/cutmine/cutmine/internal/testkit/oracle"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// What a strategy puts together in some cut, it also yields for the whole run.
func TestPairsHaveAllPoints(t *testing.T) {
	for _, s := range []*strategy.Strategy{strategy.SendReceive, strategy.TotalOrder} {
		compared := 0
		for seed := range uint64(300) {
			run, text := oracle.RandomRun(seed)
			pairs := map[[2]trace.Event]bool{}
			for a, b := range s.Pairs(blocks.NewLattices(run)) {
				pairs[[2]trace.Event{a, b}] = true
			}
			for cut := range lattice.StronglyConsistent(run) {
				for _, point := range s.Points(run, cut) {
					for i := 1; i < len(point); i++ {
						pair := [2]trace.Event{point[i-1], point[i]}
						if run.Nodes[pair[1].Node].Deferred {
							continue // it is taken once it has reacted
						}
						compared++
						if !pairs[pair] {
							t.Fatalf("%s puts %v together in the cut %v, but not in the run\n%s", s.Name, pair, cut, text)
						}
					}
				}
			}
		}
		if compared == 0 {
			t.Errorf("%s put nothing together", s.Name)
		}
	}
}
