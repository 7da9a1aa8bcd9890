package sim

var queue = Protocol{
	Name:  "queue",
	About: "a broker deals jobs to workers; the bug drops one",
	Truths: truths(
		"drained sum(broker, .queued) + sum(worker, .backlog) + sum(broker, .finished) == sum(broker, .submitted)",
		"drained sum(worker, .done) == sum(broker, .finished)",
		"always forall b in broker: b.finished <= b.submitted",
		"always forall a in worker: a.backlog >= 0",
	),
	start: startQueue,
}

type broker struct {
	node
	Submitted, Queued, Finished int
}

type worker struct {
	node
	Backlog, Done int
}

func startQueue(w *world) func() {
	b := join(w, "broker", &broker{})
	workers := joinAll(w, "worker", func(int, string) *worker { return &worker{} })
	return func() {
		switch k := pick(w, workers); {
		case w.chance(0.08):
			jobs := 1 + w.IntN(4)
			b.Submitted += jobs
			b.Queued += jobs
			b.step()
		case b.Queued > 0 && w.chance(0.3):
			jobs := 1 + w.IntN(min(b.Queued, 3))
			b.Queued -= jobs
			b.send(k, func() {
				if k.Backlog += jobs; w.misbehave() {
					k.Backlog--
				}
			})
			b.step()
		case k.Backlog > 0:
			k.Backlog--
			k.Done++
			k.send(b, func() { b.Finished++ })
			k.step()
		}
	}
}
