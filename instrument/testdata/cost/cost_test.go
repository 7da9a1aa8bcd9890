package cost

import "testing"

func TestWritesDoNotAllocate(t *testing.T) {
	n := NewNode()
	if allocs := testing.AllocsPerRun(1000, func() { n.Step(); n.Count(1) }); allocs > 0 {
		t.Errorf("got %v allocations", allocs)
	}
}
