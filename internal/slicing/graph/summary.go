package graph

// This file finds which results of a call depend on which of its arguments.
//
// It grows the paths that begin where an edge enters a function, at a formal, and
// stay within that. When one meets an edge that leaves to some call, the actual of
// that same call is joined to the edge's far end. The new edge lies in the caller,
// so it may lengthen paths there in turn, and recursion needs no special case.

// Summarize adds an edge across each call, from an argument to a result, where
// the callee has a path of the given flows between them. It labels them as.
func (g *Graph) Summarize(flows, as Flow) {
	type path struct{ formal, end Node }
	var (
		seen    = make(map[path]bool)
		formals = make(map[Node][]Node) // by end, for the paths in seen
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
		formal Node
		call   int32
	}
	actuals := make(map[entry][]Node)
	for _, e := range g.edges {
		if e.Crossing == Enters && e.Flow&flows != 0 {
			actuals[entry{e.To, e.Call}] = append(actuals[entry{e.To, e.Call}], e.From)
			extend(path{e.To, e.To})
		}
	}

	added := make(map[[2]Node]bool)
	for len(work) > 0 {
		p := work[len(work)-1]
		work = work[:len(work)-1]
		for _, i := range g.out[p.end] {
			e := g.edges[i]
			if e.Flow&flows == 0 {
				continue
			}
			if e.Crossing == stays {
				extend(path{p.formal, e.To})
			}
			if e.Crossing != Leaves {
				continue
			}
			for _, actual := range actuals[entry{p.formal, e.Call}] {
				if added[[2]Node{actual, e.To}] {
					continue
				}
				added[[2]Node{actual, e.To}] = true
				g.Add(Edge{From: actual, To: e.To, Flow: as})
				for _, formal := range formals[actual] {
					extend(path{formal, e.To})
				}
			}
		}
	}
}
