package sim

import (
	"fmt"
	"slices"
)

var backup = Protocol{
	Name:  "backup",
	About: "a primary streams writes and deletions to backups, which acknowledge them; the bug garbles one write",
	Truths: truths(
		"always forall p in primary, b in backup: p.seq == b.seq => p.data == b.data",
		"always forall p in primary, b in backup: b.seq <= p.seq",
		"always forall p in primary, b in backup: p.stable <= b.seq",
		"drained forall p in primary, b in backup: p.data == b.data",
	),
	start: startBackup,
}

type primaryStore struct {
	node
	Seq    int
	Stable int // every backup has acknowledged this much
	Data   map[string]int
}

type backupStore struct {
	node
	Seq  int
	Data map[string]int
}

func startBackup(w *world) func() {
	p := join(w, "primary", &primaryStore{Data: map[string]int{}})
	backups := joinAll(w, "backup", func(int, string) *backupStore { return &backupStore{Data: map[string]int{}} })
	acked := make([]int, w.Nodes)
	return func() {
		if len(w.inFlight) > 0 && w.chance(0.7) {
			return
		}
		p.Seq++
		seq, key, val := p.Seq, fmt.Sprint("k", w.IntN(8)), w.IntN(100_000)-20_000
		store(p.Data, key, val)
		for i, b := range backups {
			p.send(b, func() {
				b.Seq = seq
				store(b.Data, key, val)
				if val >= 0 && w.misbehave() {
					b.Data[key]++
				}
				b.send(p, func() {
					acked[i] = seq
					p.Stable = slices.Min(acked)
				})
			})
		}
		p.step()
	}
}

// store takes a negative value for a deletion.
func store(data map[string]int, key string, val int) {
	if data[key] = val; val < 0 {
		delete(data, key)
	}
}
