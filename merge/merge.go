// Package merge turns cuts into distributed program points: the groups of local
// states whose variables are compared. The three strategies are those of
// sections 3.3 and 3.4 of Grant, Cech and Beschastnikh, "Inferring and asserting
// distributed system invariants", 2018.
//
// Package infer takes a Strategy of one's own as well. It lists the cuts for
// that. The three here are defined in internal/cuts/strategy, each with a second
// method, which finds its pairs of states in a whole run without listing any cut.
package merge

import (
	"fmt"
	"iter"
	"strings"

	"github.com/cutmine/cutmine/internal/base/value"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/trace"
)

// A Point is a distributed program point. Each event stands for the state that
// it leads to.
type Point []trace.Event

// A Strategy chooses which states of a strongly consistent cut belong together.
type Strategy struct {
	// Name is the scope word of a strategy of one's own. The invariant
	// "NAME forall a -> b in role: ..." speaks of every two states of a point,
	// a before b.
	Name string

	// Merge returns the points of one cut.
	Merge func(run *trace.Run, cut lattice.Cut) []Point
}

// Points yields each point that the strategy makes of the run, once.
func (s *Strategy) Points(run *trace.Run) iter.Seq[Point] {
	return func(yield func(Point) bool) {
		seen := map[string]bool{}
		for cut := range lattice.StronglyConsistent(run) {
			for _, p := range s.Merge(run, cut) {
				if key := fmt.Sprint(p); !seen[key] {
					seen[key] = true
					if !yield(p) {
						return
					}
				}
			}
		}
	}
}

// Bucket names the nodes of p and the place in the source at which each is, as
// in "n1@swim.go:12 n2@swim.go:6". Points with one name are samples of one thing.
func (p Point) Bucket(run *trace.Run) string {
	names := make([]string, len(p))
	for i, e := range p {
		node := run.Nodes[e.Node]
		names[i] = node.Name
		for _, m := range node.Members {
			if at := value.Text(m.Points.At(e.State)); at != "" {
				names[i] += "@" + at
			}
		}
	}
	return strings.Join(names, " ")
}
