package sim

import "maps"

var gossip = Protocol{
	Name:  "gossip",
	About: "peers spread each other's heartbeats; the bug invents one",
	Lossy: true,
	Truths: truths(
		"always forall a, b in peer: b.members[a.id].heartbeat <= a.heartbeat",
		"always forall a in peer: a.members[a.id].heartbeat == a.heartbeat",
		"step forall old -> new in peer: new.heartbeat >= old.heartbeat",
	),
	start: startGossip,
}

type gossiper struct {
	node
	ID        string
	Heartbeat int
	Members   map[string]rumour
}

type rumour struct {
	Heartbeat int  `json:"heartbeat"`
	Busy      bool `json:"busy"`
}

func startGossip(w *world) func() {
	peers := joinAll(w, "peer", func(_ int, name string) *gossiper {
		g := &gossiper{ID: name, Members: map[string]rumour{}}
		for i := range w.Nodes {
			g.Members[nodeName("peer", i)] = rumour{}
		}
		return g
	})
	return func() {
		from, to := pickTwo(w, peers)
		from.Heartbeat++
		from.Members[from.ID] = rumour{from.Heartbeat, w.chance(0.3)}
		news := maps.Clone(from.Members)
		from.send(to, func() {
			for id, r := range news {
				if id != to.ID && r.Heartbeat > to.Members[id].Heartbeat {
					to.Members[id] = r
				}
			}
			if w.misbehave() {
				to.Members[from.ID] = rumour{Heartbeat: from.Heartbeat + 1}
			}
		})
		from.step()
	}
}
