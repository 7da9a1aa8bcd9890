package sim

var tree = Protocol{
	Name:  "tree",
	About: "routers build a spanning tree anew in each round that the root starts; the bug adopts a child as parent",
	Lossy: true,
	Truths: truths(
		"always acyclic(map(router, [.id, .parent]))",
		"always forall a, b in router: a.parent == b.id => a.round <= b.round",
		"step forall old -> new in router: new.round >= old.round",
	),
	start: startTree,
}

type router struct {
	node
	ID           string
	Parent       string
	Round, Depth int
}

func startTree(w *world) func() {
	routers := joinAll(w, "router", func(_ int, name string) *router { return &router{ID: name} })
	root := routers[0]
	return func() {
		from, to := pickTwo(w, routers)
		if from == root && w.chance(0.3) {
			root.Round++
		}
		round, depth := from.Round, from.Depth+1
		from.send(to, func() {
			better := round > to.Round || round == to.Round && depth < to.Depth
			if better || from.Parent == to.ID && w.misbehave() {
				to.Parent, to.Round, to.Depth = from.ID, round, depth
			}
		})
		from.step()
	}
}
