package sim

import "slices"

var replicatedLog = Protocol{
	Name:  "log",
	About: "a leader replicates a log and commits what most followers have; the bug stores a wrong entry",
	Lossy: true,
	Truths: truths(
		"always forall l in leader, f in follower: prefix(f.entries, l.entries)",
		"always forall l in leader, f in follower: f.committed <= l.committed",
		"always forall f in follower: f.committed <= len(f.entries)",
		"step forall old -> new in follower: prefix(old.entries, new.entries)",
	),
	start: startLog,
}

type logReplica struct {
	node
	Entries   []int
	Committed int
}

func startLog(w *world) func() {
	l := join(w, "leader", &logReplica{})
	followers := joinAll(w, "follower", func(int, string) *logReplica { return &logReplica{} })
	matched := make([]int, w.Nodes)
	return func() {
		if w.mayGrow(len(l.Entries), 120) && w.chance(0.5) {
			l.Entries = append(l.Entries, w.IntN(1000))
			l.step()
			return
		}
		i := w.IntN(w.Nodes)
		f, entries, committed := followers[i], l.Entries, l.Committed
		l.send(f, func() {
			news := entries[len(f.Entries):]
			if f.Entries = append(f.Entries, news...); len(news) > 0 && w.misbehave() {
				f.Entries[len(f.Entries)-1]++
			}
			f.Committed = committed
			f.send(l, func() {
				matched[i] = len(entries)
				l.Committed = slices.Sorted(slices.Values(matched))[(w.Nodes-1)/2]
			})
		})
		l.step()
	}
}
