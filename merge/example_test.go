package merge_test

import (
	"fmt"
	"strings"

	"github.com/cutmine/cutmine/infer"
	"github.com/cutmine/cutmine/lattice"
	"github.com/cutmine/cutmine/merge"
	"github.com/cutmine/cutmine/trace"
)

// A strategy of one's own: each node with the next one down a chain of replicas.
func ExampleStrategy() {
	downstream := &merge.Strategy{
		Name: "downstream",
		Merge: func(_ *trace.Run, cut lattice.Cut) (points []merge.Point) {
			for i := range int32(len(cut) - 1) {
				points = append(points, merge.Point{{Node: i, State: cut[i]}, {Node: i + 1, State: cut[i+1]}})
			}
			return points
		},
	}

	report, err := infer.Mine([]*trace.Run{chainReplication()}, infer.Options{Strategies: []*merge.Strategy{downstream}})
	if err != nil {
		panic(err)
	}
	fmt.Println(report.Invariants[0].Text)
	// Output: downstream forall a -> b in replica: b.seq <= a.seq
}

// chainReplication returns a run in which each write passes down three replicas.
func chainReplication() *trace.Run {
	var text strings.Builder
	for seq := range 50 {
		fmt.Fprintf(&text, `{"node":"head","role":"replica","state":{"seq":%d}}
{"node":"head","send":"a%[1]d"}
{"node":"middle","role":"replica","recv":"a%[1]d","state":{"seq":%[1]d}}
{"node":"middle","send":"b%[1]d"}
{"node":"tail","role":"replica","recv":"b%[1]d","state":{"seq":%[1]d}}
`, seq)
	}
	run, err := trace.ReadJSONL("chain", strings.NewReader(text.String()))
	if err != nil {
		panic(err)
	}
	return run
}
