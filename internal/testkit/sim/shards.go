package sim

import (
	"fmt"
	"slices"
)

var shards = Protocol{
	Name:  "shards",
	About: "servers hand shards to each other; the bug keeps one that it has handed over",
	Truths: func(nodes int) []string {
		return []string{
			"always forall a, b in server: disjoint(a.owned, b.owned)",
			fmt.Sprintf("drained sum(server, len(.owned)) == %d", nodes*shardsEach),
		}
	},
	start: startShards,
}

const shardsEach = 4

type shardServer struct {
	node
	Owned []int
}

func startShards(w *world) func() {
	servers := joinAll(w, "server", func(i int, _ string) *shardServer {
		s := &shardServer{}
		for k := range shardsEach {
			s.Owned = append(s.Owned, k*w.Nodes+i)
		}
		return s
	})
	doubled := -1 // it stays put, so that its two owners are sure to coexist
	return func() {
		from, to := pickTwo(w, servers)
		if len(from.Owned) == 0 {
			return
		}
		i := w.IntN(len(from.Owned))
		shard := from.Owned[i]
		switch {
		case shard == doubled:
			return
		case w.misbehave():
			doubled = shard
		default:
			from.Owned = slices.Delete(from.Owned, i, i+1)
		}
		from.send(to, func() {
			at, _ := slices.BinarySearch(to.Owned, shard)
			to.Owned = slices.Insert(to.Owned, at, shard)
		})
		from.step()
	}
}
