package graph

import (
	"slices"
	"testing"
)

// The graph is that of a := twice(received); b := twice(three), where twice may
// also leave its argument in a field that c is read from.
func TestASearchLeavesAFunctionAtTheCallWhereItEntered(t *testing.T) {
	var g Graph
	local := func() Node { return g.NewNode(false) }
	received, three, a, b, c := local(), local(), local(), local(), local()
	parameter, result, field := local(), local(), g.NewNode(true)
	for _, e := range []Edge{
		{From: received, To: parameter, Flow: Copies, Crossing: Enters, Call: 1},
		{From: result, To: a, Flow: Copies, Crossing: Leaves, Call: 1},
		{From: three, To: parameter, Flow: Copies, Crossing: Enters, Call: 2},
		{From: result, To: b, Flow: Copies, Crossing: Leaves, Call: 2},
		{From: parameter, To: result, Flow: Computes},
		{From: parameter, To: field, Flow: Copies},
		{From: field, To: c, Flow: Copies},
	} {
		g.Add(e)
	}
	g.Summarize(Data, Computes)

	forward := g.Search([][]Node{{received}}, Forward, Data)
	if !forward.Has(a) || forward.Has(b) {
		t.Errorf("from received, a is reached: %t, and b: %t; want only a", forward.Has(a), forward.Has(b))
	}
	if got, want := forward.Path(c), []Node{c, field, parameter, received}; !slices.Equal(got, want) {
		t.Errorf("the path to c is %v, want %v", got, want)
	}
	backward := g.Search([][]Node{{b}}, Backward, Data)
	if !backward.Has(three) || backward.Has(received) {
		t.Errorf("from b, three is reached: %t, and received: %t; want only three", backward.Has(three), backward.Has(received))
	}
}
