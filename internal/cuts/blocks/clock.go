package blocks

// This file tells in constant time whether two states share a cut.
//
// The least cut that holds a state is its vector clock, taken over all the
// lattice's edges and not over messages alone. If A's state 5 needs 3 events of B,
// and B's state 7 needs 4 of A, the two share a cut: each has what the other needs.
// If B's state 8 needs 6 of A, it is past A's state 5, as are all B's later states.
// So the states of B that meet one of A are an interval.
//
// A table of events by nodes would not fit in memory at a hundred nodes. Most
// events hear of no other node, and share a row with the event before; and a
// column, which is what each row needs of one node, is made only when asked for.

import (
	"math"
	"sort"
	"sync"
)

// clocks holds the vector clock of every block.
type clocks struct {
	row        []int32 // by id; row 0 requires nothing
	rows       int32
	components []func() component
}

// A component is what each row needs of one node. Among many nodes each has few events, and
// their numbers then take half the room.
type component struct {
	short []uint16
	long  []int32
}

// A link says that a row includes another.
type link struct{ row, included int32 }

func (l *Lattice) newClocks() *clocks {
	c := &clocks{row: make([]int32, l.size()), rows: 1}
	blockRow := l.numberRows(c)
	links := l.linkRows(c, blockRow) // freed with the last component

	// sources[start[id]:start[id+1]] are the events that require event id directly.
	start, sources := adjacency(l.size(), func(edge func(from, to int32)) {
		for id := range l.size() {
			for _, to := range l.edges[l.edgeStart[id]:l.edgeStart[id+1]] {
				edge(to, id)
			}
		}
	})
	for node := range l.run.Nodes {
		c.components = append(c.components, sync.OnceValue(func() component {
			own := start[l.first[node] : l.first[node+1]+1]
			if l.run.Nodes[node].Len() <= math.MaxUint16 {
				return component{short: needsOf[uint16](c, own, sources, links)}
			}
			return component{long: needsOf[int32](c, own, sources, links)}
		}))
	}
	return c
}

// needsOf returns what each row needs of a node, whose state i is directly required by sources[start[i]:start[i+1]].
func needsOf[N uint16 | int32](c *clocks, start, sources []int32, links []link) []N {
	need := make([]N, c.rows)
	for state := range len(start) - 1 {
		for _, source := range sources[start[state]:start[state+1]] {
			need[c.row[source]] = N(state)
		}
	}
	for _, k := range links {
		need[k.row] = max(need[k.row], need[k.included])
	}
	return need
}

// numberRows gives each event its row, and returns the row of each block that
// has one of its own. Rows go by node, so that a sweep along one node reads them
// in order.
func (l *Lattice) numberRows(c *clocks) (blockRow []int32) {
	blockRow = make([]int32, l.Blocks())
	for id, b := range l.block {
		hasEdges := l.edgeStart[id] < l.edgeStart[id+1]
		if b >= 0 && blockRow[b] == 0 && hasEdges {
			blockRow[b] = c.rows
			c.rows++
		}
	}
	for id, b := range l.block {
		switch {
		case b < 0:
		case blockRow[b] != 0:
			c.row[id] = blockRow[b]
		default:
			c.row[id] = c.row[id-1]
		}
	}
	return blockRow
}

// linkRows returns the links in the order of the blocks, in which a row is
// complete before a link reads it.
func (l *Lattice) linkRows(c *clocks, blockRow []int32) []link {
	links := make([]link, 0, int(c.rows)+len(l.edges))
	for b, row := range blockRow {
		if row == 0 {
			continue
		}
		l.eachRequired(int32(b), func(_, to int32) {
			if included := c.row[to]; included != row && included != 0 {
				links = append(links, link{row, included})
			}
		})
	}
	return links
}

// A Clock is one component of the vector clocks along one node.
type Clock struct {
	row []int32
	component

	// A node's own component and those of a total order need no table.
	lattice     *Lattice
	node, other int32
}

// Clock returns what the states of a node require of another node.
func (l *Lattice) Clock(node, other int32) Clock {
	if node == other || l.total {
		return Clock{lattice: l, node: node, other: other}
	}
	c := l.clocks()
	return Clock{row: c.row[l.first[node]:l.first[node+1]], component: c.components[other]()}
}

// Need returns how many of the other node's events a cut must hold if it holds
// the given state. Two states that each lie in some cut lie in one cut exactly
// when neither needs more than the other is.
func (c *Clock) Need(state int32) int32 {
	if c.short != nil {
		return int32(c.short[c.row[state]])
	}
	return c.derive(state)
}

func (c *Clock) derive(state int32) int32 {
	if c.long != nil {
		return c.long[c.row[state]]
	}
	if c.node == c.other {
		return state
	}
	return c.lattice.Beside(c.node, state, c.other)
}

// Window returns the states of another node that share a cut with a trimmed
// span of a node: all those between its ends that lie in any cut.
func (l *Lattice) Window(node int32, s Span, other int32) Span {
	forth, back := l.Clock(node, other), l.Clock(other, node)
	beyond := sort.Search(l.run.Nodes[other].Len()+1, func(t int) bool { return back.Need(int32(t)) > s.To })
	window, _ := l.Trim(other, Span{forth.Need(s.From), int32(beyond - 1)})
	return window
}
