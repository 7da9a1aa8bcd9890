package slice

// This file holds the dependence graph and the searches over it. The searches
// are those of Horwitz, Reps and Binkley, "Interprocedural Slicing Using
// Dependence Graphs" (1990): what enters a function at one call leaves it at
// that call only, unless it passes through a variable that outlives the call.

// A node is a value, a variable, or the fact that a block runs.
type node int32

// A flow is a kind of dependence, or a set of kinds.
type flow uint8

const (
	copies   flow = 1 << iota // the same value, or an element of it
	wraps                     // a stream built around another
	aliases                   // a write to one is a write to the other
	computes                  // any other dependence of data
	decides                   // control

	data    = copies | wraps | aliases | computes
	anyFlow = data | decides
)

// A crossing says whether an edge enters or leaves a function.
type crossing uint8

const (
	stays crossing = iota
	enters
	leaves
)

type edge struct {
	from, to node
	flow     flow
	crossing crossing
	call     int32 // pairs the edges that enter and leave one callee at one call
}

// A graph is kept in flat arrays, since it has a node for each SSA value.
type graph struct {
	shared  []bool // by node: it outlives any call, like a field
	edges   []edge
	out, in [][]int32 // by node: indices in edges
}

func (g *graph) newNode(shared bool) node {
	g.shared = append(g.shared, shared)
	g.out = append(g.out, nil)
	g.in = append(g.in, nil)
	return node(len(g.shared) - 1)
}

func (g *graph) add(e edge) {
	i := int32(len(g.edges))
	g.edges = append(g.edges, e)
	g.out[e.from] = append(g.out[e.from], i)
	g.in[e.to] = append(g.in[e.to], i)
}

// summarize adds an edge across each call, from an argument to a result, where
// the callee has a path of the given flows between them. It labels them as.
func (g *graph) summarize(flows, as flow) {
	type path struct{ formal, end node }
	var (
		seen    = make(map[path]bool)
		formals = make(map[node][]node) // by end, for the paths in seen
		work    []path
	)
	extend := func(p path) {
		if !g.shared[p.end] && !seen[p] {
			seen[p] = true
			formals[p.end] = append(formals[p.end], p.formal)
			work = append(work, p)
		}
	}

	type entry struct {
		formal node
		call   int32
	}
	actuals := make(map[entry][]node)
	for _, e := range g.edges {
		if e.crossing == enters && e.flow&flows != 0 {
			actuals[entry{e.to, e.call}] = append(actuals[entry{e.to, e.call}], e.from)
			extend(path{e.to, e.to})
		}
	}

	added := make(map[[2]node]bool)
	for len(work) > 0 {
		p := work[len(work)-1]
		work = work[:len(work)-1]
		for _, i := range g.out[p.end] {
			e := g.edges[i]
			if e.flow&flows == 0 {
				continue
			}
			if e.crossing == stays {
				extend(path{p.formal, e.to})
			}
			if e.crossing != leaves {
				continue
			}
			for _, actual := range actuals[entry{p.formal, e.call}] {
				if added[[2]node{actual, e.to}] {
					continue
				}
				added[[2]node{actual, e.to}] = true
				g.add(edge{from: actual, to: e.to, flow: as})
				for _, formal := range formals[actual] {
					extend(path{formal, e.to})
				}
			}
		}
	}
}

// A direction is the way that a search follows edges.
type direction bool

const (
	forward  direction = true
	backward direction = false
)

// steps visits the edges of the given flows at n, each with its far end.
func (g *graph) steps(n node, dir direction, flows flow, visit func(edge, node)) {
	list := g.out[n]
	if dir == backward {
		list = g.in[n]
	}
	for _, i := range list {
		switch e := g.edges[i]; {
		case e.flow&flows == 0:
		case dir == forward:
			visit(e, e.to)
		default:
			visit(e, e.from)
		}
	}
}

// walk calls visit once for each node that the given flows connect to start,
// whichever calls they pass. It goes on past a node if visit returns true.
func (g *graph) walk(start []node, dir direction, flows flow, visit func(node) bool) {
	seen := make(map[node]bool)
	var queue []node
	reach := func(_ edge, n node) {
		if !seen[n] {
			seen[n] = true
			queue = append(queue, n)
		}
	}
	for _, n := range start {
		reach(edge{}, n)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if visit(queue[0]) {
			g.steps(queue[0], dir, flows, reach)
		}
	}
}

// A search is one slice, with a shortest path to each node in it. Its states
// are 2n for a node n from which it may still return to any caller, and 2n+1
// for one that it came to by descending into a call.
type search struct {
	previous []int32 // by state: 1 + the state before, or its own for a root; 0 if unreached
}

// search slices from each group of roots in turn, so that a node's path begins
// in the first group that reaches it.
func (g *graph) search(groups [][]node, dir direction, flows flow) *search {
	s := &search{previous: make([]int32, 2*len(g.shared))}
	descends, ascends := enters, leaves
	if dir == backward {
		descends, ascends = leaves, enters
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
			g.steps(node(state/2), dir, flows, func(e edge, n node) {
				switch {
				case inside && e.crossing == ascends: // a summary edge stands for this
				case !g.shared[n] && (inside || e.crossing == descends):
					reach(2*int32(n)+1, state)
				default:
					reach(2*int32(n), state)
				}
			})
		}
	}
	return s
}

func (s *search) has(n node) bool { return s.previous[2*n] != 0 || s.previous[2*n+1] != 0 }

// path returns the nodes from n back to a root. The slice must have n.
func (s *search) path(n node) []node {
	state := 2 * int32(n)
	if s.previous[state] == 0 {
		state++
	}
	path := []node{n}
	for s.previous[state]-1 != state {
		state = s.previous[state] - 1
		path = append(path, node(state/2))
	}
	return path
}
