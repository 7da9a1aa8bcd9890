package blocks

// This file finds the cut whose blocks weigh most.
//
// A sum over the members changes by a fixed amount with each block, so to ask
// whether it can pass a bound is to ask for the heaviest cut. A block of positive
// weight is worth taking only if it pays for the negative ones that it requires,
// and two such blocks may share that bill:
//
//	x (+2) ─▶ z (-3) ◀─ y (+2)
//
// Neither x nor y pays for z alone, and together they gain 1. So let positive
// weight flow along the edges until negative weight absorbs it. What cannot flow is
// the gain, and the blocks that it reaches are the cut. This is the maximum-weight
// closure of Picard, 1976. Blocks are taken in order, so most paths are short.

import (
	"math"

	"github.com/cutmine/cutmine/trace"
)

// A skeleton is the graph of the blocks, with its edges numbered.
type skeleton struct {
	outStart, head []int32 // an edge's number is its place in head
	inStart, in    []int32 // the numbers of the edges that lead to a block
	tail           []int32
}

func (l *Lattice) newSkeleton() *skeleton {
	edges := len(l.edges) + len(l.events)
	k := &skeleton{outStart: make([]int32, 1, l.Blocks()+1), head: make([]int32, 0, edges), tail: make([]int32, 0, edges)}
	for b := range l.Blocks() {
		l.eachRequired(b, func(_, to int32) {
			if l.block[to] != b {
				k.head, k.tail = append(k.head, l.block[to]), append(k.tail, b)
			}
		})
		k.outStart = append(k.outStart, int32(len(k.head)))
	}
	k.inStart, k.in = adjacency(l.Blocks(), func(edge func(from, to int32)) {
		for e, head := range k.head {
			edge(head, int32(e))
		}
	})
	return k
}

// Heavier returns a cut whose blocks weigh more than bound in all, or nil if
// there is none. Only optional blocks may have a weight. It reports false if it
// gave up after visiting limit blocks.
func (l *Lattice) Heavier(weight []int64, bound int64, limit int) (Cut, bool) {
	f := &flow{
		skeleton: l.skeleton(), excess: weight, limit: limit,
		seen: make([]int32, l.Blocks()), via: make([]int32, l.Blocks()),
	}
	f.carried = make([]int64, len(f.head))
	gain := int64(0)
	for b := int32(0); b < l.Blocks() && gain <= bound; b++ {
		for f.excess[b] > 0 && f.push(b) {
			if f.limit < 0 {
				return nil, false
			}
		}
		if f.excess[b] > 0 {
			gain += f.excess[b]
			for _, reached := range f.queue {
				f.seen[reached] = taken
			}
		}
	}
	if gain <= bound {
		return nil, true
	}
	last := make([]trace.Event, len(l.floor))
	for id, b := range l.block {
		if b >= 0 && f.seen[b] == taken {
			last[l.node[id]] = l.event(int32(id))
		}
	}
	return l.Least(last...), true
}

// taken marks a block of the heaviest cut, which no later search need enter.
const taken = math.MaxInt32

type flow struct {
	*skeleton
	excess  []int64 // by block; negative where there is room
	carried []int64 // by edge
	limit   int

	round int32
	seen  []int32 // by block: the last round that reached it, or taken
	via   []int32 // by block: the edge that reached it, complemented if backwards
	queue []int32
}

// push moves what it can of the source's excess in one breadth-first search.
// If it moves nothing it reports false, and leaves what it reached in the queue.
func (f *flow) push(source int32) bool {
	f.round++
	f.seen[source], f.queue = f.round, append(f.queue[:0], source)
	moved := false
	reach := func(b, via int32) {
		if f.seen[b] >= f.round {
			return
		}
		f.seen[b], f.via[b], f.queue = f.round, via, append(f.queue, b)
		if f.excess[b] < 0 && f.excess[source] > 0 {
			f.augment(source, b)
			moved = true
		}
	}
	for i := 0; i < len(f.queue) && f.excess[source] > 0; i++ {
		b := f.queue[i]
		for e := f.outStart[b]; e < f.outStart[b+1]; e++ {
			reach(f.head[e], e)
		}
		for _, e := range f.in[f.inStart[b]:f.inStart[b+1]] {
			if f.carried[e] > 0 {
				reach(f.tail[e], ^e)
			}
		}
	}
	f.limit -= len(f.queue)
	return moved
}

// augment moves weight along the path by which the search reached the sink.
func (f *flow) augment(source, sink int32) {
	amount := min(f.excess[source], -f.excess[sink])
	for b := sink; b != source; f.limit-- {
		if e := f.via[b]; e >= 0 {
			b = f.tail[e]
		} else {
			amount, b = min(amount, f.carried[^e]), f.head[^e]
		}
	}
	for b := sink; b != source; {
		if e := f.via[b]; e >= 0 {
			f.carried[e], b = f.carried[e]+amount, f.tail[e]
		} else {
			f.carried[^e], b = f.carried[^e]-amount, f.head[^e]
		}
	}
	f.excess[source] -= amount
	f.excess[sink] += amount
}
