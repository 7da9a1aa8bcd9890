package sim

import "maps"

var counter = Protocol{
	Name:  "counter",
	About: "a grow-only counter whose replicas merge through a hub; the bug counts an increment twice",
	Lossy: true,
	Truths: truths(
		"always forall r in replica, h in hub: all(keys(r.seen), r.seen[#] <= h.counts[#])",
		"always forall r in replica, h in hub: h.counts[r.id] <= r.own",
		"step forall old -> new in hub: all(keys(old.counts), old.counts[#] <= new.counts[#])",
	),
	start: startCounter,
}

type counterHub struct {
	node
	Counts map[string]int
}

type counterReplica struct {
	node
	ID   string
	Own  int
	Seen map[string]int
}

func startCounter(w *world) func() {
	zeros := map[string]int{}
	for i := range w.Nodes {
		zeros[nodeName("replica", i)] = 0
	}
	h := join(w, "hub", &counterHub{Counts: maps.Clone(zeros)})
	replicas := joinAll(w, "replica", func(_ int, name string) *counterReplica {
		return &counterReplica{ID: name, Seen: zeros}
	})
	return func() {
		r := pick(w, replicas)
		r.Own += 1 + w.IntN(3)
		if own := r.Own; w.chance(0.6) {
			r.send(h, func() {
				h.Counts[r.ID] = own
				counts := maps.Clone(h.Counts)
				h.send(r, func() {
					if r.Seen = counts; w.misbehave() {
						r.Seen[r.ID] = h.Counts[r.ID] + 1
					}
				})
			})
		}
		r.step()
	}
}
