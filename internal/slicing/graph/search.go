package graph

// A Search is one slice, with a shortest path to each node in it. Its states
// are 2n for a node n from which it may still return to any caller, and 2n+1
// for one that it came to by descending into a call.
type Search struct {
	previous []int32 // by state: 1 + the state before, or its own for a root; 0 if unreached
}

// Search slices from each group of roots in turn, so that a node's path begins
// in the first group that reaches it.
func (g *Graph) Search(groups [][]Node, dir Direction, flows Flow) *Search {
	s := &Search{previous: make([]int32, 2*len(g.shared))}
	descends, ascends := Enters, Leaves
	if dir == Backward {
		descends, ascends = Leaves, Enters
	}
	var queue []int32
	reach := func(state, from int32) {
		if s.previous[state] == 0 {
			s.previous[state] = 1 + from
			queue = append(queue, state)
		}
	}
	next := 0
	for _, roots := range groups {
		for _, root := range roots {
			reach(2*int32(root), 2*int32(root))
		}
		for ; next < len(queue); next++ {
			state := queue[next]
			inside := state%2 == 1
			g.steps(Node(state/2), dir, flows, func(e Edge, n Node) {
				switch {
				case inside && e.Crossing == ascends: // a summary edge stands for this
				case !g.shared[n] && (inside || e.Crossing == descends):
					reach(2*int32(n)+1, state)
				default:
					reach(2*int32(n), state)
				}
			})
		}
	}
	return s
}

// Has reports whether n is in the slice.
func (s *Search) Has(n Node) bool { return s.previous[2*n] != 0 || s.previous[2*n+1] != 0 }

// Path returns the nodes from n back to a root. The slice must have n.
func (s *Search) Path(n Node) []Node {
	state := 2 * int32(n)
	if s.previous[state] == 0 {
		state++
	}
	path := []Node{n}
	for s.previous[state]-1 != state {
		state = s.previous[state] - 1
		path = append(path, Node(state/2))
	}
	return path
}
