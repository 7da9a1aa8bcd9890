package cost

import "testing"

func BenchmarkScalar(b *testing.B) { NewNode().Write(b.N) }

func BenchmarkUnwatched(b *testing.B) { Fill(make([]int, 64), b.N) }

func BenchmarkStep(b *testing.B) {
	for n := NewNode(); b.Loop(); {
		n.Step()
	}
}

func BenchmarkMapEntry(b *testing.B) {
	for n, i := NewNode(), 0; b.Loop(); i++ {
		n.Count(i % 1000)
	}
}

func BenchmarkAppend(b *testing.B) {
	for n := NewNode(); b.Loop(); {
		n.Append(1)
	}
}

func TestWritesDoNotAllocate(t *testing.T) {
	n := NewNode()
	if allocs := testing.AllocsPerRun(1000, func() { n.Step(); n.Count(1) }); allocs > 0 {
		t.Errorf("got %v allocations", allocs)
	}
}
